//! The German credit data, laid out as Du and He have them.
//!
//! Their numbers come first, each factor has its levels in the order of the UCI codes, and the good risks precede the bad. The
//! baselines change the coefficients, and the order decides which uniforms drive what.

use std::path::Path;

use anyhow::{Context, Result};
use ubmcqmc_fit::Column;

const RESPONSE: &str = "good";
const NUMBERS: [&str; 8] = [
    RESPONSE,
    "duration",
    "amount",
    "installment_rate",
    "residence_duration",
    "age",
    "existing_credits",
    "people_liable",
];
const FACTORS: [(&str, &str); 13] = [
    ("checking_status", "lt.0 0.to.200 gt.200 none"),
    ("credit_history", "NoCredit.AllPaid ThisBank.AllPaid PaidDuly Delay Critical"),
    (
        "purpose",
        "NewCar UsedCar Furniture.Equipment Radio.Television DomesticAppliance Repairs Education Retraining Business Other",
    ),
    ("savings", "lt.100 100.to.500 500.to.1000 gt.1000 Unknown"),
    ("employment", "Unemployed lt.1 1.to.4 4.to.7 gt.7"),
    (
        "personal_status",
        "Male.Divorced.Seperated Female.NotSingle Male.Single Male.Married.Widowed",
    ),
    ("other_debtors", "None CoApplicant Guarantor"),
    ("property", "RealEstate Insurance CarOther Unknown"),
    ("other_installment_plans", "Bank Stores None"),
    ("housing", "Rent Own ForFree"),
    (
        "job",
        "UnemployedUnskilled UnskilledResident SkilledEmployee Management.SelfEmp.HighlyQualified",
    ),
    ("telephone", "none yes"),
    ("foreign_worker", "yes no"),
];

pub(super) fn columns(path: &Path) -> Result<Vec<Column>> {
    let mut reader = csv::Reader::from_path(path)?;
    let header = reader.headers()?.clone();
    let place = |name: &str| header.iter().position(|it| it == name).context("a column is missing");
    let mut rows = reader.records().collect::<Result<Vec<_>, _>>()?;
    let response = place(RESPONSE)?;
    rows.sort_by_key(|row| &row[response] == "0");

    let mut columns = Vec::new();
    for name in NUMBERS {
        let column = place(name)?;
        let values = rows.iter().map(|row| row[column].parse::<f64>());
        columns.push(Column::numbers(name, values.collect::<Result<Vec<_>, _>>()?));
    }
    for (name, levels) in FACTORS {
        let (column, levels) = (place(name)?, Vec::from_iter(levels.split(' ').map(String::from)));
        let codes = rows.iter().map(|row| levels.iter().position(|it| *it == row[column]));
        let codes = codes.collect::<Option<Vec<_>>>().context("a level is unknown")?;
        columns.push(Column::categories(name, &levels, codes));
    }
    Ok(columns)
}
