/// Every RMSE is that of the mean of this many replicates, as in the paper, however many were run.
pub(crate) const POOLED_REPLICATES: u64 = 100;

/// How large the experiments are.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sizes {
    pub pilot_pairs: u64,
    /// N in the figures.
    pub points: &'static [u64],
    /// N in the tables.
    pub tabled_points: &'static [u64],
    pub replicates: u64,
    pub plain_burn_in: u64,
    pub efficiency_replicates: u64,
    /// The chains that estimate V∞.
    pub long_chains: LongChains,
    pub appendix: Appendix,
    pub bias: Bias,
    pub ensemble_replicates: u64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct LongChains {
    pub count: u64,
    pub burn_in: u64,
    pub steps: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Appendix {
    pub points: u64,
    pub replicates: u64,
    pub repeats: u64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bias {
    pub liao_points: &'static [u64],
    pub harase_points: &'static [u64],
    pub sequential_replicates: u64,
    /// N·R.
    pub ensemble_chains: u64,
}

impl Sizes {
    pub const FULL: Self = Self {
        pilot_pairs: 1000,
        points: &[1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 15, 1 << 16],
        tabled_points: &[1 << 10, 1 << 13, 1 << 16],
        replicates: 100,
        plain_burn_in: 5000,
        efficiency_replicates: 1000,
        long_chains: LongChains { count: 1000, burn_in: 1000, steps: 4096 },
        appendix: Appendix { points: 1 << 10, replicates: 100, repeats: 25 },
        bias: Bias {
            liao_points: &[32, 128, 512, 2048],
            harase_points: &[256, 1024, 4096],
            sequential_replicates: 40_000,
            ensemble_chains: 640_000,
        },
        ensemble_replicates: 48,
    };

    pub const QUICK: Self = Self {
        pilot_pairs: 200,
        points: &[1 << 8, 1 << 9, 1 << 10],
        tabled_points: &[1 << 8, 1 << 10],
        replicates: 32,
        plain_burn_in: 5000,
        efficiency_replicates: 40,
        long_chains: LongChains { count: 40, burn_in: 300, steps: 1024 },
        appendix: Appendix { points: 1 << 8, replicates: 16, repeats: 4 },
        bias: Bias {
            liao_points: &[32, 128],
            harase_points: &[256, 512],
            sequential_replicates: 4000,
            ensemble_chains: 32_000,
        },
        ensemble_replicates: 24,
    };

    pub fn most_points(&self) -> u64 {
        self.points[self.points.len() - 1]
    }
}
