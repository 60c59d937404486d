pub(crate) fn markdown_table(header: &[&str], rows: &[Vec<String>]) -> String {
    let body = rows.iter().map(|cells| format!("\n| {} |", cells.join(" | ")));
    format!(
        "| {} |\n|{}{}",
        header.join(" | "),
        "---|".repeat(header.len()),
        body.collect::<String>()
    )
}
