/// What a formula leaves unsaid about its frame. Start from the default, and set the fields that you need.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameOptions {
    /// A column that says how many times each row counts. Summaries, bases and centring are then those of
    /// the table with its rows repeated. A row with the weight 0 is left out, and `.` omits the column.
    pub weights: Option<String>,
    /// If given, the response is ordered categories, and this lists them from the lowest. With an empty list
    /// they must be numbers, which order themselves. The design has an intercept, whatever the formula says.
    pub categories: Option<Vec<String>>,
    /// Whether the response is a count. One row can then stand for a whole level, as it can with weights
    /// or trials. So a text column that the formula names may differ in every row.
    pub has_counts: bool,
    /// A column by which each row's variance is divided. It changes no summary, and `.` omits it.
    pub precision_weights: Option<String>,
    /// Whether the left side may be `y | se(s)`. The caller must then use the [precisions](crate::Frame::precisions).
    pub reads_known_sds: bool,
    /// Whether a response of shares, whose weights are their numbers of trials, is read as successes and failures, as R's
    /// binomial family reads it. The frame then has [failures](crate::Frame::failures) and no weights.
    pub reads_shares: bool,
}
