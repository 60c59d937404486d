//! What is handed to sbatch. Paths go on its command line or in shell quotes, never in a directive.

use crate::shell::quoted;
use ubmcqmc_fit::printable;

pub const LOGS: &str = "slurm";

pub struct Submission<'a> {
    pub program: &'a str,
    /// A whole path.
    pub folder: &'a str,
    /// Where the summary goes.
    pub result: &'a str,
    pub shards: u64,
    /// The tasks, in Slurm's notation.
    pub array: &'a str,
    pub options: &'a [String],
}

impl Submission<'_> {
    /// A requeued task starts this again, and then skips what it had finished.
    pub fn array_script(&self) -> String {
        let comment = |arguments: Vec<String>| {
            printable(&arguments.iter().map(|it| quoted(it)).collect::<Vec<_>>().join(" "))
        };
        format!(
            "#!/bin/sh
#SBATCH --job-name=ubmcqmc
#SBATCH --array={}
#SBATCH --requeue
#SBATCH --open-mode=append
# Submitted with: sbatch {}
# Followed by: sbatch {}
{}exec {} run {} --shard \"$SLURM_ARRAY_TASK_ID/{}\"
",
            self.array,
            comment(self.array_arguments()),
            comment(self.summary_arguments("ARRAY", None)),
            self.own_log("tasks"),
            quoted(self.program),
            quoted(self.folder),
            self.shards
        )
    }

    /// Of two options that clash, sbatch takes the later, so the user's come after the defaults.
    pub fn array_arguments(&self) -> Vec<String> {
        [&["--parsable".to_owned(), self.log("%A_%a")], self.options].concat()
    }

    /// It follows however the tasks end. Waiting for success would leave it queued for ever after a
    /// failure, where this way it says what is missing.
    pub fn summary_arguments(&self, array: &str, cluster: Option<&str>) -> Vec<String> {
        let draft =
            format!("{}\"$SLURM_JOB_ID\"", quoted(&format!("{}/{LOGS}/summary-", self.folder)));
        let (program, folder, result) =
            (quoted(self.program), quoted(self.folder), quoted(self.result));
        let command = format!(
            "{program} summary {folder} >{draft} && mv {draft} {result} || {{ rm -f {draft}; exit 1; }}"
        );
        let defaults = [
            "--parsable",
            "--job-name=ubmcqmc-summary",
            "--open-mode=append",
            &self.log("summary-%j"),
        ];
        let mut fixed = Vec::from_iter(cluster.map(|name| format!("--clusters={name}")));
        fixed.extend([
            format!("--dependency=afterany:{array}"),
            format!("--wrap={}{command}", self.own_log("summary")),
        ]);
        [&defaults.map(str::to_owned)[..], self.options, &fixed].concat()
    }

    /// Slurm expands `%` in the path, and takes a backslash for an escape.
    fn log(&self, pattern: &str) -> String {
        if self.folder.contains('\\') {
            return "--output=/dev/null".to_owned();
        }
        format!("--output={}/{LOGS}/{pattern}.log", self.folder.replace('%', "%%"))
    }

    /// If the path has a backslash the shell opens the log, so that no version's rules for escapes matter.
    fn own_log(&self, name: &str) -> String {
        let path = quoted(&format!("{}/{LOGS}/{name}.log", self.folder));
        if self.folder.contains('\\') { format!("exec >>{path} 2>&1; ") } else { String::new() }
    }
}
