/// How hard the checker looks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Effort {
    pub(super) seed: u64,
    pub(super) draws: usize,
    pub(super) max_meeting_time: u64,
}
