//! Numbers with a percent sign or a currency.

use crate::store::Cells;

const SIGNS: [char; 12] = ['%', '$', '€', '£', '¥', '₹', '₩', '₽', '₺', '₪', '￥', '％'];

/// The sign that a column's numbers carry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unit(char);

impl Unit {
    pub(crate) fn of(cells: &Cells) -> Option<Self> {
        SIGNS.into_iter().find(|&sign| cells.contain(sign)).map(Self)
    }

    pub(crate) fn is_percent(self) -> bool {
        matches!(self.0, '%' | '％')
    }

    pub(crate) fn scaled(self, value: f64) -> f64 {
        if self.is_percent() { value / 100.0 } else { value }
    }

    /// The cell without the sign. Beside percentages a bare number could mean two things, so it is spoilt.
    pub(crate) fn stripped(self, cell: &str) -> String {
        // Accountants put a loss in parentheses.
        let (is_negative, rest) = match cell.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
            Some(inner) => (true, inner),
            None => cell.strip_prefix(['-', '−']).map_or((false, cell), |rest| (true, rest)),
        };
        let bare = rest.strip_prefix(self.0).or_else(|| rest.strip_suffix(self.0));
        match bare.or((!self.is_percent() || rest == "0").then_some(rest)) {
            Some(bare) => format!("{}{}", if is_negative { "-" } else { "" }, bare.trim()),
            None => String::new(),
        }
    }
}
