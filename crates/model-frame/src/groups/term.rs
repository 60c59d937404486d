/// A group term such as `(x | school)`: each row's level, and the few columns that a level has effects for.
///
/// The effects of one term are meant to be correlated. So `(x || g)` gives a term for each column, and `(1 | a/b)` gives
/// one for `a` and one for `a:b`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GroupTerm {
    /// The name of the grouping, such as `school` or `school:class`.
    pub grouping: String,
    /// The levels that occur. Numbers are in their order, and text is in byte order.
    pub levels: Vec<String>,
    /// The names of the columns, as a design would have them.
    pub columns: Vec<String>,
    /// Whether the first column is `(Intercept)`.
    pub has_intercept: bool,
    /// The frame's rows.
    pub rows: GroupRows,
}

/// Some rows of a [`GroupTerm`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GroupRows {
    /// Each row's place among the levels, from 0. A new row whose level the frame lacks has the number of levels.
    pub levels: Vec<u32>,
    /// The term's columns, one row after another.
    pub design: Vec<f64>,
}
