//! The samplers need a coefficient, which a model of group effects alone does not have. So it gets an *idle* one, whose column
//! is all 0. That is independent of all other parameters, and no result shows it.

use super::{Description, Numbers};
use crate::Block;
use crate::parameters::{Distribution, Entry, Prior, Source, Subject};

pub(crate) fn add_idle_coefficient(description: &mut Description, numbers: &mut Numbers) {
    let law = Distribution::Normal { mean: 0.0, sd: 1.0 };
    let prior = Prior { law, subject: Subject::Itself, source: Source::Default };
    description
        .parameters
        .0
        .insert(0, Entry { name: String::new(), block: Block::Coefficient, prior });
    description.usual_sds.insert(0, 0.0);
    description.column_sds = vec![0.0];
    numbers.design = vec![0.0; description.rows];
    numbers.new.design = vec![0.0; description.new_rows.as_ref().map_or(0, |it| it.complete.len())];
}

impl Description {
    /// So many of the first parameters are idle. No other has an empty name.
    pub(crate) fn idle_count(&self) -> usize {
        self.parameters.iter().take_while(|it| it.name.is_empty()).count()
    }
}
