//! However the work is shared out, the result is that of one plain run.

use serde_json::Value;

use crate::{Desk, SMALL};

#[test]
fn every_output_has_the_bits_of_a_plain_fit() {
    let flags = [
        "--family probit --predict new.csv --interval 0.99 --tolerance 0.003",
        "--sampler gibbs --predict new.csv --tolerance 0.01",
        "--family linear --standardize --prior x=1,0.3 --lag 3",
        "--paper-settings --scheme sequential --points 300 --replicates 21",
    ];
    for flags in flags {
        let (desk, fit) = (Desk::new(), format!("data.csv --formula y~x --seed 7 {flags}"));
        desk.write("new.csv", "x\n3\nNA\n40\n");
        let outputs = |command: &str| {
            let printed = ["table", "json", "csv"].map(|format| {
                desk.ok(&format!("{command} --format {format} --report page.html"))[0].clone()
            });
            (printed, desk.read("page.html"))
        };
        let plain = outputs(&format!("fit {fit}"));
        desk.ok(&format!("plan {fit} --job job"));
        ["data.csv", "new.csv", "page.html"].iter().for_each(|name| desk.write(name, "changed"));
        for shard in ["5/7 --threads 1", "2/3 --threads 3", "2/3", "9000/9000", "3/3", "1/3"] {
            desk.ok(&format!("run job --shard {shard}"));
        }
        assert!(outputs("summary job") == plain, "{flags}");
        assert!(desk.ok("run job")[1].contains("computed 0 of"));
    }
}

#[test]
fn a_summary_keeps_the_output_flags_and_warnings_of_its_plan() {
    let desk = Desk::new();
    let plan =
        desk.ok(&format!("plan {SMALL} --job job --format json --interval 0.5 --report page.html"));
    assert_eq!(serde_json::from_str::<Value>(&plan[0]).unwrap()["units"], 16);
    desk.ok("run job");
    let [stdout, stderr] = desk.ok("summary job");
    assert_eq!(serde_json::from_str::<Value>(&stdout).unwrap()["interval"], 0.5);
    assert!(stderr.contains("dropped 1 of 61 rows") && desk.path("page.html").exists());
}

#[test]
fn an_unfinished_job_is_pooled_only_on_request_and_with_a_warning() {
    let desk = Desk::new();
    desk.ok(&format!("plan {SMALL} --job job"));
    desk.ok("run job --shard 1/4");
    desk.assert_refused("summary job", 1, "12 of its 16 units are missing (1-3, 5-7, 9-11, 13-15)");
    desk.assert_refused("summary job --partial", 1, "fewer than two replicates");
    desk.ok("run job");
    std::fs::remove_file(desk.path("job/units/000013.bin")).unwrap();
    let json = |line: &str| {
        serde_json::from_str::<Value>(&desk.ok(&format!("{line} --format json"))[0]).unwrap()
    };
    let (partial, three) =
        (json("summary job --partial"), json(&format!("fit {}", SMALL.replace("s 4", "s 3"))));
    assert_eq!(partial["parameters"], three["parameters"]);
    assert_eq!(["partial", "unbiased"].map(|field| &partial["plan"][field]), [true, false]);
    assert!(partial["warnings"].to_string().contains("only the 3 of its 4 replicates"));
}

#[test]
fn fit_resumes_only_the_same_job() {
    let (desk, fit) = (Desk::new(), SMALL.replace("--seed 1", "--job job"));
    desk.ok(&format!("plan {fit} --seed 1"));
    desk.ok("run job --shard 1/2");
    let changes = [
        ("--seed 2", "with --seed 1"),
        ("--family probit", "with --family logistic"),
        ("--prior-sd 3", "without that --prior-sd"),
        ("--event 0", "another --event"),
        ("--predict data.csv", "other rows to --predict"),
    ];
    for (flag, words) in changes {
        desk.assert_refused(&format!("fit {fit} {flag}"), 1, words);
    }
    desk.assert_refused(&format!("fit {}", fit.replace("256", "512")), 1, "with --points 256");
    let data = String::from_utf8(desk.read("data.csv")).unwrap();
    desk.write("data.csv", data.replacen(",22", ",22.000001", 1));
    desk.assert_refused(&format!("fit {fit}"), 1, "planned on other data");
    desk.write("data.csv", "");
    desk.assert_refused(&format!("fit {fit}"), 1, "`ubmcqmc run job` can go on");
    assert_eq!(desk.units().len(), 8);

    desk.write("data.csv", data);
    assert_eq!(desk.ok(&format!("fit {fit}"))[0], desk.ok(&format!("fit {SMALL}"))[0]);
}

#[test]
fn bad_folders_and_shards_are_refused() {
    let desk = Desk::new();
    desk.assert_refused(&format!("plan {SMALL}"), 2, "--job");
    desk.assert_refused(&format!("plan {SMALL} --job ."), 1, "holds other files");
    desk.assert_refused(
        &format!("plan {SMALL} --job data.csv"),
        1,
        "cannot make a job in data.csv",
    );
    desk.assert_refused("run nowhere", 1, "nowhere holds no job");
    for shard in ["0/4", "5/4", "1/0", "3"] {
        desk.assert_refused(&format!("run job --shard {shard}"), 2, "I from 1 to N");
    }
}

#[test]
fn so_have_the_further_families_and_groups_with_their_predictions_contrasts_and_draws() {
    let models = [
        "x~y+offset(log(1+y)) --family negative-binomial --weights x --ratios",
        "cbind(x,30-x)~y --family probit",
        "I(x>5)+y~log1p(x) --family ordinal --tolerance 0.01",
        "x~y+offset(y) --family linear --weights x",
        "x~y+(y|I(x>9)) --tolerance 0.02 --group-effects",
        "I(x>9)~y+(1|x) --tolerance 0.05 --group-sd-prior 0.2",
    ];
    for model in models {
        let contrast =
            if model.contains("ordinal") { "cut[1|2]-cut[0|1]" } else { "(Intercept)+y" };
        let (desk, fit) = (
            Desk::new(),
            format!(
                "data.csv --formula {model} --seed 7 --predict new.csv --contrast {contrast} --draws 20"
            ),
        );
        desk.write("new.csv", "x,y\n3,0\nNA,NA\n20,1\n25,1\n");
        let outputs = |command: &str| {
            let printed = ["table", "json", "csv"].map(|format| {
                desk.ok(&format!("{command} --format {format} --report page.html"))[0].clone()
            });
            (printed, desk.read("page.html"), desk.read("draws.csv"))
        };
        let plain = outputs(&format!("fit {fit}"));
        desk.ok(&format!("plan {fit} --job job"));
        desk.assert_refused(
            &format!("fit {fit} --contrast 2*({contrast}) --job job"),
            1,
            "another choice of --contrast",
        );
        desk.ok("run job --shard 2/3");
        assert!(outputs(&format!("fit {fit} --job job")) == plain, "{model}");
        ["data.csv", "new.csv", "page.html", "draws.csv"]
            .iter()
            .for_each(|name| desk.write(name, ""));
        assert!(outputs("summary job") == plain, "{model}");
    }
}

/// At this tolerance, the run would take days on any machine.
#[test]
fn a_long_run_is_first_given_a_short_look() {
    let [stdout, stderr] =
        Desk::new().ok("plan data.csv --formula y~x --tolerance 1e-7 --seed 1 --job job");
    let (_, look) = stderr.split_once("PRELIMINARY").unwrap();
    assert!(look.contains("With --tolerance ") && look.contains("mcse_mean"), "{stderr}");
    assert!(look.contains("\n(Intercept) ") && !stdout.contains("mcse_mean"), "{stderr}");
}

#[test]
fn a_job_is_scored_and_checked_as_a_plain_run_is() {
    let desk = Desk::new();
    let fit = format!("fit {SMALL} --loo --check --format json");
    let [plain, _] = desk.ok(&fit);
    assert!(plain.contains("elpd") && plain.contains("tail_probability"));
    assert_eq!(desk.ok(&format!("{fit} --job job"))[0], plain);
    assert_eq!(desk.ok("summary job --format json")[0], plain);
}
