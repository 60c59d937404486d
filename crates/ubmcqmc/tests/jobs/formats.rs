//! Folders from other releases. Those in `stored` are never made again.

use std::fs;

use serde_json::Value;
use twox_hash::XxHash3_64;

use crate::Desk;

/// With a copy of a stored folder as `job`, and the summary that its release gave.
fn stored(name: &str) -> (Desk, Value) {
    let (desk, from) =
        (Desk::new(), format!("{}/tests/jobs/stored/{name}", env!("CARGO_MANIFEST_DIR")));
    for part in ["plan", "units"] {
        let to = desk.path("job").join(part);
        fs::create_dir_all(&to).unwrap();
        for entry in fs::read_dir(format!("{from}/{part}")).unwrap().flatten() {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
    (desk, serde_json::from_slice(&fs::read(format!("{from}/summary.json")).unwrap()).unwrap())
}

/// Fields may have been added since, and another processor rounds otherwise.
#[track_caller]
fn assert_holds(found: &Value, expected: &Value) {
    match (found, expected) {
        (_, Value::Object(fields)) => {
            fields.iter().for_each(|(name, it)| assert_holds(&found[name], it))
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            found.iter().zip(expected).for_each(|(found, expected)| assert_holds(found, expected));
        }
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|it| it.as_f64().unwrap());
            assert!(
                (found - expected).abs() <= 1e-9 * (1.0 + expected.abs()),
                "{found} for {expected}"
            );
        }
        _ => assert_eq!(found, expected),
    }
}

fn summary(desk: &Desk) -> Value {
    serde_json::from_str(&desk.ok("summary job --format json")[0]).unwrap()
}

/// If this fails, the numbers of a released sampler have changed, and users' jobs cannot finish.
#[test]
fn each_format_gives_its_numbers_whether_finished_half_done_or_not_begun() {
    let earlier = ["v1-linear", "v1-probit", "v1-logistic", "v2-independent", "v2-hamiltonian"];
    for name in earlier.into_iter().chain([
        "v2-predictions",
        "v3-counts",
        "v3-ordinal",
        "v3-poisson",
        "v3-trials",
        "v4-linear",
        "v4-ordinal",
        "v5-collapsed",
        "v5-beta",
        "v5-meta-analysis",
        "v5-gamma-groups",
        "v5-quadrature",
        "v5-scan-linear",
        "v5-scan-ordinal",
        "v5-scan-counts",
        "v5-straightened",
        "v5-far-slope",
        "v5-nested-quadrature",
    ]) {
        let (desk, expected) = stored(name);
        assert_holds(&summary(&desk), &expected);
        for step in [2, 1] {
            for unit in desk.units().keys().step_by(step) {
                fs::remove_file(desk.path("job/units").join(unit)).unwrap();
            }
            desk.ok("run job");
            assert_holds(&summary(&desk), &expected);
        }
    }
}

#[test]
fn the_command_that_began_a_job_finishes_it() {
    for name in ["v1-half-done", "v2-half-done"] {
        let (desk, expected) = stored(name);
        desk.write("data.csv", include_str!("stored/v1-half-done/data.csv"));
        desk.assert_refused("summary job", 1, "the job is unfinished");
        let line = "fit data.csv --formula y~x --tolerance 0.05 --seed 5 --job job --format json";
        assert_holds(&serde_json::from_str(&desk.ok(line)[0]).unwrap(), &expected);
    }
}

/// Its two groupings are too densely crossed for a whole factor, so its chain has a further change of variables.
#[test]
fn a_half_done_job_of_a_densely_crossed_model_finishes() {
    for name in ["v4-crossed-half-done", "v5-crossed-half-done"] {
        let (desk, expected) = stored(name);
        desk.assert_refused("summary job", 1, "the job is unfinished");
        desk.ok("run job");
        assert_holds(&summary(&desk), &expected);
    }
}

/// Sets one word of a file and mends its checksum, which it returns.
fn set_word(desk: &Desk, name: &str, index: usize, value: u64) -> u64 {
    let mut bytes = desk.read(name);
    bytes.truncate(bytes.len() - 8);
    bytes[8 * index..][..8].copy_from_slice(&value.to_le_bytes());
    let checksum = XxHash3_64::oneshot(&bytes);
    desk.write(name, [&bytes[..], &checksum.to_le_bytes()].concat());
    checksum
}

#[test]
fn other_numerics_are_summarized_but_never_mixed() {
    let (desk, expected) = stored("v1-probit");
    let id = set_word(&desk, "job/plan/work.bin", 2, 999);
    desk.units().keys().for_each(|name| _ = set_word(&desk, &format!("job/units/{name}"), 2, id));
    desk.ok("run job");
    assert_holds(&summary(&desk), &expected);
    fs::remove_file(desk.path("job/units/000001.bin")).unwrap();
    for line in ["run job", "submit job --tasks 2 --dry-run"] {
        desk.assert_refused(line, 1, "the job is of numerical version 999");
    }
    desk.assert_refused("summary job", 1, "finish it with that release");
}

#[test]
fn a_newer_format_asks_for_an_upgrade() {
    let (desk, _) = stored("v1-probit");
    set_word(&desk, "job/units/000000.bin", 1, 99);
    desk.assert_refused("run job", 1, "000000.bin is in format 99");
    desk.write("job/plan/job.json", r#"{"format_version": 99, "all": "else"}"#);
    for line in ["run job", "summary job", "submit job --tasks 2 --dry-run"] {
        desk.assert_refused(
            line,
            1,
            "job is in format 99, and this release reads up to 5; upgrade",
        );
    }
}
