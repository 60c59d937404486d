//! The user's options for sbatch, of which a few would undo the submission.

use crate::failure::Failure;

/// Each long option, the letters from which sbatch takes an abbreviation for it, and the next step.
const REFUSED: [(&str, usize, &str); 4] = [
    ("array", 2, "use --tasks and --at-once"),
    ("wrap", 2, "leave it out"),
    ("test-only", 2, "use --dry-run"),
    ("wait", 4, "leave it out, and wait for the summary's file"),
];
/// The short options that take no value, and so may have another joined on.
const SWITCHES: [char; 6] = ['H', 'O', 'Q', 's', 'v', 'W'];

/// Drops `--quiet`, under which sbatch would not say the job's number.
pub fn checked(options: &[String]) -> Result<Vec<String>, Failure> {
    let mut kept = Vec::new();
    for option in options {
        let (switches, rest) = short_parts(option);
        let stands_for = |name: &str, least: usize| {
            let typed = option.strip_prefix("--").and_then(|it| it.split('=').next());
            typed.is_some_and(|typed| typed.len() >= least && name.starts_with(typed))
                || (name == "array" && rest.starts_with('a'))
                || (name == "wait" && switches.contains('W'))
        };
        if let Some((_, _, instead)) =
            REFUSED.iter().find(|(name, least, _)| stands_for(name, *least))
        {
            return Err(Failure::usage(format!(
                "sbatch's {option} would undo the submission; {instead}"
            )));
        } else if switches.contains('Q') {
            kept.extend(
                Some(format!("-{}{rest}", switches.replace('Q', ""))).filter(|it| it != "-"),
            );
        } else if !stands_for("quiet", 2) {
            kept.push(option.clone());
        }
    }
    Ok(kept)
}

/// The switches at the start of a short option, and what follows them.
fn short_parts(option: &str) -> (&str, &str) {
    let letters = option.strip_prefix('-').filter(|it| !it.starts_with('-')).unwrap_or_default();
    letters.split_at(letters.find(|c| !SWITCHES.contains(&c)).unwrap_or(letters.len()))
}
