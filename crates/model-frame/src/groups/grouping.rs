//! The levels of one variable, or of several together.

use std::collections::HashSet;

use crate::FrameError;
use crate::evaluate::{Evaluator, Scalings, invalid};
use crate::factor::{Factor, similar_levels};
use crate::formula::Expression;
use crate::recoding::matched;
use crate::selection::{Selection, Variable};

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

    /// The level of each of another table's rows, or else the number of levels.
    pub(super) fn codes_of(&self, selection: &Selection<'_>) -> Result<Vec<u32>, FrameError> {
        let codes = self
            .variables
            .iter()
            .zip(&self.levels)
            .map(|(variable, levels)| self.recoded(variable, levels, selection));
        let codes = codes.collect::<Result<Vec<_>, _>>()?;
        let code = |row: usize| {
            let combination: Option<Vec<usize>> = codes.iter().map(|all| all[row]).collect();
            combination
                .and_then(|it| self.combinations.binary_search(&it).ok())
                .unwrap_or(self.combinations.len()) as u32
        };
        Ok((0..selection.rows.len()).map(code).collect())
    }

    /// Each row's place among one variable's `levels`, if it has one.
    fn recoded(
        &self,
        variable: &Expression,
        levels: &[String],
        selection: &Selection<'_>,
    ) -> Result<Vec<Option<usize>>, FrameError> {
        let evaluator =
            Evaluator { selection, scalings: &mut self.scalings.clone(), is_fit: false };
        let (found, places) = matched(variable, levels, evaluator)?;
        Ok(found.codes.into_iter().map(|code| places[code]).collect())
    }
}
