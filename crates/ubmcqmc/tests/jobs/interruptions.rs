//! Runs that are killed, stopped, doubled or out of space.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Desk, PROGRAM, SMALL, texts};

/// 256 units of a few milliseconds each.
const LONG: &str = "data.csv --formula y~x --points 1024 --burn-in 12 --steps 100 --seed 1";

fn start(desk: &Desk, line: &str) -> Child {
    desk.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn await_units(desk: &Desk, count: usize, child: &mut Child) {
    while desk.units().len() < count {
        assert!(child.try_wait().unwrap().is_none(), "it ended early");
        std::thread::sleep(Duration::from_micros(200));
    }
}

#[test]
fn kills_and_doubled_workers_lose_nothing_and_count_nothing_twice() {
    let desk = Desk::new();
    // These die before, during and after the making of the folder.
    for delay in 0..20 {
        let mut child = start(&desk, &format!("plan {LONG} --job job"));
        std::thread::sleep(Duration::from_micros(700 * delay));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    desk.ok(&format!("plan {LONG} --job job"));
    for round in 0..12 {
        let before = desk.units();
        let mut workers = [(); 2].map(|()| start(&desk, "run job --threads 1"));
        std::thread::sleep(Duration::from_micros(round * 7919 % 30_000));
        workers.iter_mut().for_each(|child| child.kill().unwrap());
        for child in workers {
            let stderr = child.wait_with_output().unwrap().stderr;
            assert!(!String::from_utf8_lossy(&stderr).contains("warning"));
        }
        let after = desk.units();
        assert!(before.iter().all(|(name, bytes)| after[name] == *bytes));
    }
    let workers = [1, 1, 2, 2].map(|shard| start(&desk, &format!("run job --shard {shard}/2")));
    for child in workers {
        assert!(!texts(child.wait_with_output().unwrap(), 0)[1].contains("warning"));
    }
    desk.assert_summary_is_that_of(LONG);
}

#[test]
fn a_signal_stops_a_run_that_then_goes_on() {
    let longer = LONG.replace("1024", "4096");
    let (desk, fit) = (Desk::new(), format!("fit {longer} --job job --threads 1"));
    let cases = [
        ("INT", 130, &fit[..], "kept in job; to go on, repeat this command"),
        ("TERM", 143, "run job --shard 2/2 --threads 1", "give `ubmcqmc run job --shard 2/2`"),
    ];
    for (signal, code, line, words) in cases {
        let (count, mut child) = (desk.units().len() + 1, start(&desk, line));
        await_units(&desk, count, &mut child);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let [_, stderr] = texts(child.wait_with_output().unwrap(), code);
        assert!(stderr.contains(words) && desk.units().len() < 512, "{stderr}");
    }
    assert_eq!(desk.ok(&fit)[0], desk.ok(&format!("fit {longer}"))[0]);
}

/// A limit on the size of a file fails a write partway, as a full disk does.
#[test]
fn a_failed_write_keeps_what_was_finished_and_leaves_nothing_else() {
    let desk = Desk::new();
    let without_space = |line: &str| {
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line}");
        let output =
            Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(desk.path("")).output();
        texts(output.unwrap(), 1)[1].clone()
    };
    let entries = |name: &str| std::fs::read_dir(desk.path(name)).unwrap().count();
    assert!(without_space(&format!("plan {SMALL} --job job")).contains("cannot make a job in job"));
    desk.ok(&format!("plan {SMALL} --job job"));
    desk.ok("run job --shard 1/2");
    assert!(without_space("run job").contains("free some space"));
    assert_eq!([entries("job"), entries("job/units")], [2, 8]);
    assert!(desk.ok("run job")[1].contains("computed 8 of"));
    desk.assert_summary_is_that_of(SMALL);
}
