//! How many threads the process may use.

/// The system's answer allows for affinity and quotas. But a cluster need not enforce what it grants.
pub fn granted() -> usize {
    let available = std::thread::available_parallelism().map_or(1, usize::from);
    let variable = |name: &str| std::env::var(name).ok()?.parse().ok();
    by_slurm(variable).map_or(available, |granted| granted.clamp(1, available))
}

fn by_slurm(variable: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    // The tasks of one step share the node's CPUs, and get one each unless they ask for more.
    let is_shared = variable("SLURM_STEP_NUM_TASKS").is_some_and(|tasks| tasks > 1);
    let own = variable("SLURM_CPUS_PER_TASK").or(is_shared.then_some(1));
    own.into_iter().chain(variable("SLURM_CPUS_ON_NODE")).min()
}

#[test]
fn the_least_grant_counts() {
    let granted = |set: &[(&str, usize)]| {
        by_slurm(|name| set.iter().find(|(end, _)| name.ends_with(end)).map(|&(_, value)| value))
    };
    assert_eq!(granted(&[]), None);
    assert_eq!(granted(&[("ON_NODE", 8)]), Some(8));
    assert_eq!(granted(&[("ON_NODE", 8), ("PER_TASK", 2)]), Some(2));
    assert_eq!(granted(&[("ON_NODE", 1), ("PER_TASK", 4)]), Some(1));
    assert_eq!(granted(&[("ON_NODE", 8), ("NUM_TASKS", 8)]), Some(1));
}
