//! How a table's rows become those of the group terms.

use std::collections::BTreeSet;
use std::ops::Range;

use super::grouping::Grouping;
use super::{GroupRows, GroupTerm};
use crate::formula::{Expression, GroupNode, Terms};
use crate::recipe::Recipe;
use crate::selection::Selection;
use crate::{Formula, FrameError, Remark, Table};

/// A group term as it is written, with its columns expanded.
pub(crate) struct GroupRequest<'a> {
    node: &'a GroupNode,
    terms: Terms,
}

impl<'a> GroupRequest<'a> {
    pub(crate) fn all(formula: &'a Formula, table: &Table) -> Result<Vec<Self>, FrameError> {
        formula
            .groups()
            .map(|node| Ok(Self { node, terms: Terms::of_group(node, formula, table)? }))
            .collect()
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &str> {
        self.terms
            .used()
            .map(|it| it.1)
            .chain(self.node.groupings.iter().flatten())
            .flat_map(Expression::columns)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct GroupRecipe {
    grouping: Grouping,
    recipe: Recipe,
    /// The columns of that recipe that this term has.
    kept: Range<usize>,
}

impl GroupRecipe {
    pub(crate) fn learn(
        requests: Vec<GroupRequest<'_>>,
        selection: &Selection<'_>,
    ) -> Result<(Vec<Self>, Vec<GroupTerm>), FrameError> {
        let (mut recipes, mut found, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        for GroupRequest { node, terms } in requests {
            if terms.terms.is_empty() && !terms.has_intercept {
                return Err(FrameError::EmptyGroupTerm);
            }
            let (recipe, factors) = Recipe::learn(terms, &[], selection)?;
            let (design, width) = (recipe.design(&factors, selection)?, recipe.names.len());
            for variables in &node.groupings {
                let (grouping, levels) = Grouping::learn(variables, selection)?;
                let step = if node.is_correlated { width } else { 1 };
                for kept in (0..width).step_by(step).map(|first| first..first + step) {
                    let own = Self { grouping: grouping.clone(), recipe: recipe.clone(), kept };
                    let term = GroupTerm {
                        grouping: grouping.name(),
                        levels: grouping.level_names(),
                        columns: recipe.names[own.kept.clone()].to_vec(),
                        has_intercept: recipe.terms.has_intercept && own.kept.start == 0,
                        rows: GroupRows { levels: levels.clone(), design: own.keep(&design) },
                    };
                    check(&term, recipe.terms.has_intercept)?;
                    let variables = BTreeSet::from_iter(grouping.names.clone());
                    if let Some(column) = term
                        .columns
                        .iter()
                        .find(|&it| !seen.insert((variables.clone(), it.clone())))
                    {
                        return Err(FrameError::RepeatedGroupTerm {
                            column: column.clone(),
                            grouping: term.grouping,
                        });
                    }
                    recipes.push(own);
                    found.push(term);
                }
            }
        }
        Ok((recipes, found))
    }

    fn keep(&self, design: &[f64]) -> Vec<f64> {
        design
            .chunks(self.recipe.names.len())
            .flat_map(|row| &row[self.kept.clone()])
            .copied()
            .collect()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Expression> {
        self.slopes().chain(&self.grouping.variables)
    }

    /// The variables before the bar.
    pub(crate) fn slopes(&self) -> impl Iterator<Item = &Expression> {
        self.recipe.terms.used().map(|it| it.1)
    }

    pub(crate) fn similar_levels(&self) -> impl Iterator<Item = [String; 2]> {
        self.grouping.similar_levels()
    }

    pub(crate) fn near_levels(&self, selection: &Selection<'_>) -> Result<Vec<Remark>, FrameError> {
        self.grouping.near_levels(selection)
    }

    pub(crate) fn rows_of(&self, selection: &Selection<'_>) -> Result<GroupRows, FrameError> {
        let design = self.recipe.design(&self.recipe.factors_of(selection)?, selection)?;
        Ok(GroupRows { levels: self.grouping.codes_of(selection)?, design: self.keep(&design) })
    }

    /// The parts of the names of its columns and of its grouping.
    pub(crate) fn name_parts(&self) -> impl Iterator<Item = Vec<String>> {
        let columns = self.recipe.columns[self.kept.clone()].iter();
        columns.map(|it| self.recipe.name_parts(it)).chain([self.grouping.names.clone()])
    }

    /// Does to the columns of `term` what [`Recipe::standardize`] says, here and in new rows.
    pub(crate) fn standardize(
        &mut self,
        term: &mut GroupTerm,
        weights: Option<&[f64]>,
    ) -> Result<(), FrameError> {
        self.recipe.standardize(&mut term.rows.design, self.kept.clone(), weights)
    }
}

fn check(term: &GroupTerm, is_beside_intercept: bool) -> Result<(), FrameError> {
    let (grouping, width) = (term.grouping.clone(), term.columns.len());
    if let [level] = &term.levels[..] {
        return Err(FrameError::SingleGroup { grouping, level: level.clone() });
    }
    // On its own, a column that is constant within levels gives them different sds, as for each arm of a trial.
    if width == 1 && !is_beside_intercept && term.rows.design.iter().any(|&value| value != 0.0) {
        return Ok(());
    }
    let is_constant = |column: &usize| {
        let (mut firsts, values) =
            (vec![None; term.levels.len()], term.rows.design.iter().skip(*column).step_by(width));
        term.rows
            .levels
            .iter()
            .zip(values)
            .all(|(&level, value)| *firsts[level as usize].get_or_insert(value) == value)
    };
    let constant = (usize::from(term.has_intercept)..width).find(is_constant);
    constant.map_or(Ok(()), |column| {
        Err(FrameError::ConstantSlope { column: term.columns[column].clone(), grouping })
    })
}
