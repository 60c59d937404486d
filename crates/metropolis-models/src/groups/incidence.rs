//! The sparse matrix Z that leads from the effects to the rows' linear predictors.

use std::cmp::Reverse;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;

use super::GroupTerm;
use crate::vectors::Vectors;

/// Where one term's effects lie among all. They go level by level.
#[derive(Debug, Clone)]
pub(super) struct Span {
    pub(super) first: usize,
    pub(super) levels: usize,
    pub(super) width: usize,
    /// The root mean square of each column. Z holds the columns in these units.
    pub(super) sizes: Vec<f64>,
}

impl Span {
    /// The effects of one column.
    #[inline(always)]
    pub(super) fn of_column(&self, column: usize) -> impl Iterator<Item = usize> + use<> {
        let (first, width) = (self.first + column, self.width);
        (0..self.levels).map(move |level| first + level * width)
    }

    /// Each pair of columns, with the later or equal one second.
    #[inline(always)]
    pub(super) fn triangle(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let width = self.width;
        (0..width).flat_map(move |a| (a..width).map(move |b| (a, b)))
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.first..self.first + self.levels * self.width
    }
}

/// One column of one term.
#[derive(Debug, Clone)]
pub(super) struct Column {
    pub(super) term: usize,
    /// For each row, the effect that it takes.
    pub(super) places: Vec<u32>,
    /// Empty if the term is an intercept alone.
    values: Vec<f64>,
}

/// Terms with more levels come first among the effects, since eliminating those first keeps a factor sparse.
#[derive(Debug, Clone)]
pub(super) struct Incidence {
    /// In the order in which the terms were given.
    pub(super) spans: Vec<Span>,
    /// In the order of their effects.
    pub(super) columns: Vec<Column>,
    pub(super) size: usize,
    pub(super) rows: usize,
}

impl Incidence {
    /// Of some `rows` of the terms.
    pub(super) fn new(terms: &[GroupTerm<'_>], rows: &[usize]) -> Self {
        let span = |term: &GroupTerm<'_>| {
            let size = |column: usize| {
                let squares: f64 = rows.iter().map(|&row| term.row(row)[column].powi(2)).sum();
                Some((squares / rows.len() as f64).sqrt())
                    .filter(|it| it.is_normal())
                    .unwrap_or(1.0)
            };
            Span {
                first: 0,
                levels: term.level_count(),
                width: term.width(),
                sizes: (0..term.width()).map(size).collect(),
            }
        };
        let (mut spans, mut order) =
            (Vec::from_iter(terms.iter().map(span)), Vec::from_iter(0..terms.len()));
        order.sort_by_key(|&term| Reverse(spans[term].levels));
        let (mut columns, mut size) = (Vec::new(), 0);
        for term in order {
            let (given, span) = (&terms[term], &mut spans[term]);
            span.first = size;
            size = span.range().end;
            for (column, size) in span.sizes.iter().enumerate() {
                let place = |&row: &usize| {
                    (span.first + given.levels[row] as usize * span.width + column) as u32
                };
                let values = Vec::from_iter(rows.iter().map(|&row| given.row(row)[column] / size));
                let is_intercept = span.width == 1 && values.iter().all(|&it| it == 1.0);
                let values = if is_intercept { Vec::new() } else { values };
                columns.push(Column { term, places: rows.iter().map(place).collect(), values });
            }
        }
        Self { spans, columns, size, rows: rows.len() }
    }

    pub(super) fn starts_with_intercept(&self) -> bool {
        self.columns[0].values.is_empty()
    }

    /// Each effect that a row takes, in order, with its factor.
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.columns
            .iter()
            .map(move |it| (it.places[row] as usize, it.values.get(row).copied().unwrap_or(1.0)))
    }

    /// Adds Z·effects to `predictors`, which begin at the row `first`.
    pub(super) fn gather(&self, first: usize, effects: &[Lanes], predictors: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for tile in self.tiles() {
            match tile {
                [Column { places, values, .. }] if values.is_empty() => {
                    for (sum, &place) in predictors.iter_mut().zip(&places[first..]) {
                        simd.add_to(sum, simd.load(effects[place as usize]));
                    }
                }
                [_] => Tile::<1>::new(tile, first, predictors.len()).gather(simd, effects, predictors),
                [_, _] => Tile::<2>::new(tile, first, predictors.len()).gather(simd, effects, predictors),
                [_, _, _] => Tile::<3>::new(tile, first, predictors.len()).gather(simd, effects, predictors),
                _ => Tile::<4>::new(tile, first, predictors.len()).gather(simd, effects, predictors),
            }
        });
    }

    /// Adds Zᵀ·slopes to `sums`, for slopes that begin at the row `first`.
    pub(super) fn scatter(&self, first: usize, slopes: &[Lanes], sums: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for tile in self.tiles() {
            match tile {
                [Column { places, values, .. }] if values.is_empty() => {
                    for (slope, &place) in slopes.iter().zip(&places[first..]) {
                        simd.add_to(&mut sums[place as usize], simd.load(*slope));
                    }
                }
                [_] => Tile::<1>::new(tile, first, slopes.len()).scatter(simd, slopes, sums),
                [_, _] => Tile::<2>::new(tile, first, slopes.len()).scatter(simd, slopes, sums),
                [_, _, _] => Tile::<3>::new(tile, first, slopes.len()).scatter(simd, slopes, sums),
                _ => Tile::<4>::new(tile, first, slopes.len()).scatter(simd, slopes, sums),
            }
        });
    }

    #[inline(always)]
    fn tiles(&self) -> impl Iterator<Item = &[Column]> {
        self.columns.chunk_by(|a, b| a.term == b.term).flat_map(|term| term.chunks(4))
    }

    /// Sorts the terms into chains, in each of which every grouping is nested in the next. Returns each term's chain.
    pub(super) fn chains(&self) -> Vec<usize> {
        let (mut chains, mut lasts) = (vec![0; self.spans.len()], Vec::<&Column>::new());
        for column in self.columns.chunk_by(|a, b| a.term == b.term).map(|run| &run[0]) {
            let is_nested =
                |inner: &&Column| {
                    let mut outers = vec![None; self.size];
                    inner.places.iter().zip(&column.places).all(|(&place, outer)| {
                        *outers[place as usize].get_or_insert(*outer) == *outer
                    })
                };
            chains[column.term] = lasts.iter().position(is_nested).unwrap_or(lasts.len());
            match lasts.get_mut(chains[column.term]) {
                Some(last) => *last = column,
                None => lasts.push(column),
            }
        }
        chains
    }
}

/// Some rows of N neighbouring columns of one term.
struct Tile<'a, const N: usize> {
    places: &'a [u32],
    values: [&'a [f64]; N],
}

impl<'a, const N: usize> Tile<'a, N> {
    #[inline(always)]
    fn new(columns: &'a [Column], first: usize, count: usize) -> Self {
        let mut values = [&[][..]; N];
        for (out, column) in values.iter_mut().zip(columns) {
            *out = &column.values[first..][..count];
        }
        Self { places: &columns[0].places[first..][..count], values }
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, effects: &[Lanes], predictors: &mut [Lanes]) {
        for (row, (out, &place)) in predictors.iter_mut().zip(self.places).enumerate() {
            let mut sum = simd.load(*out);
            for (effect, values) in effects[place as usize..][..N].iter().zip(self.values) {
                sum = simd.load(*effect).mul_add(simd.all(values[row]), sum);
            }
            *out = sum.to_array();
        }
    }

    /// A level's sums stay in registers while its rows follow each other, since each would wait on memory for the last.
    #[inline(always)]
    fn scatter<S: Simd>(&self, simd: S, slopes: &[Lanes], sums: &mut [Lanes]) {
        let mut row = 0;
        while let Some(&place) = self.places.get(row) {
            let out = &mut sums[place as usize..][..N];
            let mut held = [simd.all(0.0); N];
            for (held, out) in held.iter_mut().zip(&*out) {
                *held = simd.load(*out);
            }
            while self.places.get(row) == Some(&place) {
                let slope = simd.load(slopes[row]);
                for (held, values) in held.iter_mut().zip(self.values) {
                    *held = slope.mul_add(simd.all(values[row]), *held);
                }
                row += 1;
            }
            for (out, held) in out.iter_mut().zip(held) {
                *out = held.to_array();
            }
        }
    }
}
