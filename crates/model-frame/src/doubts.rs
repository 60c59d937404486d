//! What in a table's factors a reader of the fit should know of.

use std::collections::HashSet;

use crate::factor::{Factor, similar_levels};
use crate::recipe::{Factors, Recipe};
use crate::response::Response;

const MOST_EMPTY_CELLS: usize = 10;

pub(crate) fn similar(recipe: &Recipe) -> Vec<[String; 2]> {
    let of_factor = |(&variable, levels): (&usize, &Vec<String>)| {
        let pairs = similar_levels(levels).into_iter();
        pairs.map(|pair| pair.map(|level| recipe.level_name(variable, level))).collect::<Vec<_>>()
    };
    recipe.levels.iter().flat_map(of_factor).collect()
}

/// The first few combinations of levels that an interaction has and no row does.
pub(crate) fn empty_cells(recipe: &Recipe, all: &Factors) -> Vec<Vec<[String; 2]>> {
    let (mut cells, mut checked) = (Vec::new(), HashSet::new());
    for term in &recipe.terms.terms {
        let factor = |&index: &usize| Some((index, all.get(&index)?));
        let (indices, factors): (Vec<usize>, Vec<&Factor>) = term.iter().filter_map(factor).unzip();
        if factors.len() < 2 || cells.len() == MOST_EMPTY_CELLS || !checked.insert(indices.clone())
        {
            continue;
        }
        let in_row = |row: usize| factors.iter().map(|factor| factor.codes[row]).collect();
        let seen: HashSet<Vec<usize>> = (0..factors[0].codes.len()).map(in_row).collect();
        let next = |codes: &Vec<usize>| {
            let last = (0..codes.len()).rfind(|&at| codes[at] + 1 < factors[at].levels.len())?;
            Some([&codes[..last], &[codes[last] + 1], &vec![0; codes.len() - last - 1]].concat())
        };
        let empty = std::iter::successors(Some(vec![0; factors.len()]), next)
            .filter(|it| !seen.contains(it));
        let named = |codes: Vec<usize>| {
            let name = |at: usize| {
                [recipe.terms.variables[indices[at]].name(), factors[at].levels[codes[at]].clone()]
            };
            (0..codes.len()).map(name).collect()
        };
        cells.extend(empty.take(MOST_EMPTY_CELLS - cells.len()).map(named));
    }
    cells
}

/// The levels of main effects whose rows all have one outcome, with that outcome.
pub(crate) fn constant_levels(
    recipe: &Recipe,
    factors: &Factors,
    response: &Response,
) -> Vec<([String; 2], f64)> {
    let mut found = Vec::new();
    for (&variable, factor) in
        factors.iter().filter(|(variable, _)| recipe.terms.terms.contains(&vec![**variable]))
    {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; factor.levels.len()];
        for (row, &code) in factor.codes.iter().enumerate() {
            let ([least, most], Some(y)) = (ranges[code], response.outcome(row)) else { continue };
            ranges[code] = [least.min(y), most.max(y)];
        }
        let constant = factor.levels.iter().zip(ranges).filter(|(_, [least, most])| least == most);
        found.extend(
            constant.map(|(level, [y, _])| {
                ([recipe.terms.variables[variable].name(), level.clone()], y)
            }),
        );
    }
    found
}

pub(crate) fn has_two_values(response: &[f64]) -> bool {
    let other = response.iter().find(|&&y| y != response[0]);
    other.is_some_and(|other| response.iter().all(|y| y == other || *y == response[0]))
}
