//! What in a table's factors a reader of the fit should know of.

use std::collections::HashSet;

use crate::factor::{Factor, similar_levels};
use crate::recipe::{Factors, Recipe};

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

/// The levels of main effects whose rows all have one response, if the response has two values.
pub(crate) fn uniform_levels(
    recipe: &Recipe,
    factors: &Factors,
    response: &[f64],
) -> Vec<[String; 2]> {
    let other = response.iter().find(|&&y| y != response[0]);
    if other.is_none_or(|other| response.iter().any(|y| y != other && *y != response[0])) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (&variable, factor) in
        factors.iter().filter(|(variable, _)| recipe.terms.terms.contains(&vec![**variable]))
    {
        let mut seen = vec![[false; 2]; factor.levels.len()];
        factor
            .codes
            .iter()
            .zip(response)
            .for_each(|(&code, &y)| seen[code][usize::from(y == response[0])] = true);
        let uniform = factor.levels.iter().zip(seen).filter(|(_, seen)| seen.contains(&false));
        found.extend(
            uniform.map(|(level, _)| [recipe.terms.variables[variable].name(), level.clone()]),
        );
    }
    found
}
