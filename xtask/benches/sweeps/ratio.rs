//! Ratios of two times. A shared machine's speed drifts over the seconds that criterion spends on
//! each benchmark, so the two sides of a ratio are timed in turns instead.

use std::time::{Duration, Instant};

use crate::workloads::Workload;

const ROUNDS: usize = 21;
const LEAST_TIME: Duration = Duration::from_millis(50);

pub fn print(name: &str, mut numerator: Workload<'_>, mut denominator: Workload<'_>) {
    let mut ratios = [(); ROUNDS].map(|()| seconds(&mut numerator) / seconds(&mut denominator));
    ratios.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| ratios[quarter * ROUNDS / 4]);
    println!("{name:<40}{median:.2} (quartiles {low:.2} and {high:.2})");
}

fn seconds(workload: &mut Workload<'_>) -> f64 {
    let (start, mut calls) = (Instant::now(), 0.0);
    while start.elapsed() < LEAST_TIME {
        workload();
        calls += 1.0;
    }
    start.elapsed().as_secs_f64() / calls
}
