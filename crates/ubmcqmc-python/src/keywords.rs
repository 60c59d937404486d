//! Options as a Python user writes them.

use ubmcqmc_fit::Setting;

pub(crate) fn as_keyword(setting: Setting, values: &[String]) -> String {
    let keyword = match setting {
        Setting::Missing => "na",
        Setting::AlsoMissing => "also_na",
        Setting::DecimalMark => "decimal",
        Setting::Contrasts => "contrast",
        Setting::Priors => "prior",
        other => other.name(),
    };
    let literal = |value: &String| match value.as_str() {
        "off" if setting == Setting::ControlVariates => "False".to_owned(),
        text if matches!(setting, Setting::Priors | Setting::Subset) => format!("{text:?}"),
        _ if value.starts_with('"') || value.parse::<u64>().is_ok() => value.clone(),
        word => format!("{word:?}"),
    };
    match values {
        [] => format!("`{keyword}`"),
        [value] => format!("`{keyword}={}`", literal(value)),
        _ => format!("`{keyword}=[{}]`", Vec::from_iter(values.iter().map(literal)).join(", ")),
    }
}

#[test]
fn a_suggestion_can_be_pasted_into_a_call() {
    let spelled = |setting, values: &[&str]| {
        as_keyword(setting, &Vec::from_iter(values.iter().map(|it| it.to_string())))
    };
    assert_eq!(spelled(Setting::Family, &["poisson"]), r#"`family="poisson"`"#);
    assert_eq!(spelled(Setting::BurnIn, &["20"]), "`burn_in=20`");
    assert_eq!(spelled(Setting::ControlVariates, &["off"]), "`control_variates=False`");
    assert_eq!(spelled(Setting::AlsoMissing, &[r#""?""#, r#""-""#]), r#"`also_na=["?", "-"]`"#);
}
