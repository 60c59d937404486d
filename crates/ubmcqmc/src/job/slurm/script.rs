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
exec {} run {} --shard \"$SLURM_ARRAY_TASK_ID/{}\"
",
            self.array,
            comment(self.array_arguments()),
            comment(self.summary_arguments("ARRAY")),
            quoted(self.program),
            quoted(self.folder),
            self.shards
        )
    }

    /// Of two options that clash, sbatch takes the later, so the user's come after the defaults.
    pub fn array_arguments(&self) -> Vec<String> {
        [&["--parsable".to_owned(), self.log("%A_%a", "tasks")], self.options].concat()
    }

    /// It follows however the tasks end. Waiting for success would leave it queued for ever after a
    /// failure, where this way it says what is missing.
    pub fn summary_arguments(&self, array: &str) -> Vec<String> {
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
            &self.log("summary-%j", "summary"),
        ];
        let fixed = [format!("--dependency=afterany:{array}"), format!("--wrap={command}")];
        [&defaults.map(str::to_owned)[..], self.options, &fixed].concat()
    }

    /// Slurm expands `%` in the path, unless it has a backslash, which it then takes for an escape.
    fn log(&self, pattern: &str, fixed_name: &str) -> String {
        let (folder, name) = if self.folder.contains('\\') {
            (self.folder.replace('\\', r"\\"), fixed_name)
        } else {
            (self.folder.replace('%', "%%"), pattern)
        };
        format!("--output={folder}/{LOGS}/{name}.log")
    }
}
