//! The levels of one variable, or of several together.

use std::collections::HashSet;

use crate::evaluate::{Evaluator, Scalings, invalid};
use crate::factor::{Factor, similar_levels};
use crate::formula::Expression;
use crate::recoding::matched;
use crate::selection::{Selection, Variable};
use crate::{FrameError, Remark};

const MOST_SIMILAR: usize = 5;

#[derive(Debug, Clone)]
pub(super) struct Grouping {
    /// A bare column is held as a factor, and has the table's spelling.
    pub(super) variables: Vec<Expression>,
    pub(super) names: Vec<String>,
    /// Of each variable.
    levels: Vec<Vec<String>>,
    /// Those that occur, in order.
    combinations: Vec<Vec<usize>>,
    scalings: Scalings,
}

fn factor(variable: &Expression, mut evaluator: Evaluator<'_>) -> Result<Factor, FrameError> {
    match evaluator.variable(variable)? {
        Variable::Factor(factor) => Ok(factor),
        Variable::Numbers(_) => Err(invalid(
            variable,
            "a grouping must be a column or a condition; add these values to the table",
        )),
    }
}

impl Grouping {
    /// Also returns each row's level.
    pub(super) fn learn(
        given: &[Expression],
        selection: &Selection<'_>,
    ) -> Result<(Self, Vec<u32>), FrameError> {
        let (mut variables, mut names, mut scalings) = (Vec::new(), Vec::new(), Scalings::new());
        for variable in given {
            let (variable, name) = match variable {
                Expression::Column(name) | Expression::Factor(name) => {
                    let name = &selection.table.names[selection.table.find(name)?];
                    (Expression::Factor(name.clone()), name.clone())
                }
                other => (other.clone(), other.name()),
            };
            if !names.contains(&name) {
                variables.push(variable);
                names.push(name);
            }
        }
        let factors = variables
            .iter()
            .map(|it| factor(it, Evaluator { selection, scalings: &mut scalings, is_fit: true }));
        let factors = factors.collect::<Result<Vec<_>, _>>()?;
        let in_row = |row: usize| factors.iter().map(move |factor| factor.codes[row]);
        let mut order = Vec::from_iter(0..selection.rows.len());
        order.sort_unstable_by(|&a, &b| in_row(a).cmp(in_row(b)));
        let (mut codes, mut combinations) = (vec![0; order.len()], Vec::new());
        for rows in order.chunk_by(|&a, &b| in_row(a).eq(in_row(b))) {
            rows.iter().for_each(|&row| codes[row] = combinations.len() as u32);
            combinations.push(in_row(rows[0]).collect());
        }
        let levels = factors.into_iter().map(|factor| factor.levels).collect();
        Ok((Self { variables, names, levels, combinations, scalings }, codes))
    }

    pub(super) fn name(&self) -> String {
        self.names.join(":")
    }

    /// If colons inside labels would give two levels one name, such labels are quoted.
    pub(super) fn level_names(&self) -> Vec<String> {
        let names = |spell: fn(&String) -> String| {
            let name = |codes: &Vec<usize>| {
                let labels = codes.iter().zip(&self.levels).map(|(&code, all)| spell(&all[code]));
                Vec::from_iter(labels).join(":")
            };
            Vec::from_iter(self.combinations.iter().map(name))
        };
        let plain = names(String::clone);
        if self.levels.len() == 1 || HashSet::<&String>::from_iter(&plain).len() == plain.len() {
            return plain;
        }
        names(|label| if label.contains([':', '"']) { format!("{label:?}") } else { label.clone() })
    }

    pub(super) fn similar_levels(&self) -> impl Iterator<Item = [String; 2]> {
        self.names.iter().zip(&self.levels).flat_map(|(name, levels)| {
            similar_levels(levels)
                .into_iter()
                .take(MOST_SIMILAR)
                .map(move |pair| pair.map(|level| format!("{name}[{level}]")))
        })
    }

    /// The first few labels of new rows that are new levels, but look like known ones.
    pub(super) fn near_levels(&self, selection: &Selection<'_>) -> Result<Vec<Remark>, FrameError> {
        let mut remarks = Vec::new();
        for ((variable, name), levels) in self.variables.iter().zip(&self.names).zip(&self.levels) {
            let (found, places) = self.matched(variable, levels, selection)?;
            let unseen = found.levels.into_iter().zip(places).filter(|it| it.1.is_none());
            let unseen = HashSet::<String>::from_iter(unseen.map(|it| it.0));
            let mut all = Vec::from_iter(levels.iter().chain(&unseen).cloned());
            all[levels.len()..].sort_unstable();
            let pairs = similar_levels(&all).into_iter();
            let pairs =
                pairs.filter(|[known, new]| !unseen.contains(*known) && unseen.contains(*new));
            remarks.extend(pairs.take(MOST_SIMILAR).map(|[known, new]| Remark::NearLevel {
                column: name.clone(),
                new: new.to_owned(),
                known: known.to_owned(),
            }));
        }
        Ok(remarks)
    }

    /// The level of each of another table's rows, or else the number of levels.
    pub(super) fn codes_of(&self, selection: &Selection<'_>) -> Result<Vec<u32>, FrameError> {
        let codes = self
            .variables
            .iter()
            .zip(&self.levels)
            .map(|(variable, levels)| self.matched(variable, levels, selection));
        let codes = codes.collect::<Result<Vec<_>, _>>()?;
        let code = |row: usize| {
            let combination: Option<Vec<usize>> =
                codes.iter().map(|(found, places)| places[found.codes[row]]).collect();
            combination
                .and_then(|it| self.combinations.binary_search(&it).ok())
                .unwrap_or(self.combinations.len()) as u32
        };
        Ok((0..selection.rows.len()).map(code).collect())
    }

    fn matched(
        &self,
        variable: &Expression,
        levels: &[String],
        selection: &Selection<'_>,
    ) -> Result<(Factor, Vec<Option<usize>>), FrameError> {
        let scalings = &mut self.scalings.clone();
        matched(variable, levels, Evaluator { selection, scalings, is_fit: false })
    }
}
