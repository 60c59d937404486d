//! What `submit` sends, without a cluster. `.ci/slurm-test` uses a real one.

use std::process::Command;

use crate::{Desk, SMALL, texts};

#[test]
fn the_script_does_the_missing_work_whatever_the_path() {
    let (desk, name) = (Desk::new(), "a 'b' \"c\" $(touch ran) `touch ran`\ntouch ran #%a");
    desk.ok(&format!("plan {SMALL} --job job"));
    desk.ok("run job --shard 2/4");
    std::fs::rename(desk.path("job"), desk.path(name)).unwrap();
    let mut submit = desk.command("submit --tasks 4 --at-once 2 --dry-run");
    let [script, _] =
        texts(submit.args([name, "--", "--comment=x\ntouch ran"]).output().unwrap(), 0);
    assert!(
        script.contains("\n#SBATCH --array=1,3-4%2\n") && script.contains("afterany"),
        "{script}"
    );
    for task in ["1", "3", "4"] {
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(desk.path("")).env("SLURM_ARRAY_TASK_ID", task);
        assert!(texts(shell.output().unwrap(), 0)[1].contains("computed 4 of"));
    }
    std::fs::rename(desk.path(name), desk.path("job")).unwrap();
    assert!(!desk.path("ran").exists() && !desk.path("job/slurm").exists());
    desk.assert_summary_is_that_of(SMALL);
    assert!(desk.ok("submit job --tasks 4 --dry-run")[1].contains("nothing is submitted"));
}

#[test]
fn what_cannot_be_submitted_is_explained() {
    let desk = Desk::new();
    desk.ok(&format!("plan {SMALL} --job job"));
    assert!(desk.ok("submit job --tasks 1000 --dry-run")[0].contains("--array=1-16\n"));
    desk.assert_refused("submit job --tasks 4 --dry-run -- --array=1-9", 2, "use --tasks");
    let output = desk.command("submit job --tasks 4").env("PATH", desk.path("")).output();
    assert!(texts(output.unwrap(), 1)[1].contains("there is no sbatch"));
}

#[test]
fn options_that_would_undo_the_submission_are_refused_in_any_spelling() {
    let desk = Desk::new();
    desk.ok(&format!("plan {SMALL} --job job"));
    for option in ["--arr=1-9", "--ar", "-Ha1-9", "--wait", "-HW", "--wr=x", "--test"] {
        desk.assert_refused(
            &format!("submit job --tasks 4 --dry-run -- {option}"),
            2,
            "would undo",
        );
    }
    let [script, _] =
        desk.ok("submit job --tasks 4 --dry-run -- --wait-all-nodes=1 --qos=a -pWa --qui -QH");
    assert!(script.contains("--wait-all-nodes=1 --qos=a -pWa -H\n"), "{script}");
}

#[test]
fn the_summary_follows_the_array_to_its_cluster() {
    use std::os::unix::fs::symlink;
    let desk = Desk::new();
    desk.ok(&format!("plan {SMALL} --job job"));
    symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/jobs/mock-sbatch"), desk.path("sbatch"))
        .unwrap();
    let mut submit = desk.command("submit job --tasks 4 -- --quiet --clusters=east,west");
    let [printed, _] =
        texts(submit.env("PATH", desk.path("")).env("SBATCH_WAIT", "1").output().unwrap(), 0);
    assert!(printed.contains("job 77 on cluster west"), "{printed}");
    let calls = String::from_utf8(desk.read("calls")).unwrap();
    assert!(calls.contains("--clusters=west --dependency=afterany:77 "), "{calls}");
    assert!(!calls.contains("--quiet") && !calls.contains("waiting"), "{calls}");
}
