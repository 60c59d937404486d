"""The package gives what the command does, bit for bit."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pytest
import ubmcqmc

CASES = [
    ("mroz", "inlf ~ .", {"family": "probit", "flat_prior": True}, "--family probit --flat-prior"),
    (
        "pima",
        "diabetes ~ glucose + mass",
        {"prior": {"mass": (0, 0.1)}, "ratios": True, "interval": 0.8},
        "--prior mass=0,0.1 --ratios --interval 0.8",
    ),
    (
        "quine",
        "Days ~ Eth + Age",
        {"family": "poisson", "contrast": "Age[F3]-Age[F1]", "standardize": True},
        "--family poisson --contrast Age[F3]-Age[F1] --standardize",
    ),
    (
        "housing",
        "Sat ~ Infl",
        {"levels": ["Low", "Medium", "High"], "weights": "Freq", "prior_sd": 5},
        "--levels Low,Medium,High --weights Freq --prior-sd 5",
    ),
    (
        "sleepstudy",
        "Reaction ~ Days + (Days | Subject)",
        {"group_sd_prior": 50, "variance_prior": (2, 600), "tolerance": 0.01},
        "--group-sd-prior 50 --variance-prior 2,600 --tolerance 0.01",
    ),
    (
        "vaso",
        "Y ~ Volume",
        {"event": 0, "sampler": "gibbs", "points": 256, "burn_in": 2, "control_variates": True},
        "--event 0 --sampler gibbs --points 256 --burn-in 2 --control-variates on",
    ),
    (
        "boston",
        "medv ~ rm",
        {"prior": {"slopes": "cauchy(0,5)"}, "precision_weights": "rad", "subset": "age<90"},
        "--prior slopes~cauchy(0,5) --precision-weights rad --subset age<90",
    ),
    (
        "trees",
        "Volume ~ Girth",
        {"family": "gamma", "prior": ["dispersion ~ gamma(2, 9)", "Girth ~ normal(0, 1)"]},
        "--family gamma --prior dispersion~gamma(2,9) --prior Girth~normal(0,1)",
    ),
]
READERS = {
    "path": lambda path: path,
    "pandas": lambda path: pd.read_csv(path),
    "nullable": lambda path: pd.read_csv(path).convert_dtypes(),
    "polars": lambda path: pl.read_csv(path, infer_schema_length=None),
    "dict": lambda path: pl.read_csv(path, infer_schema_length=None).to_dict(as_series=False),
}


@pytest.mark.filterwarnings("ignore::ubmcqmc.FitWarning")
@pytest.mark.parametrize(("name", "formula", "keywords", "flags"), CASES)
def test_every_kind_of_table_gives_the_commands_json(
    name: str,
    formula: str,
    keywords: dict[str, Any],
    flags: str,
    datasets: Path,
    command_json: Callable[..., Any],
) -> None:
    path = datasets / f"{name}.csv"
    expected = command_json(path, "--formula", formula, "--seed", 3, *flags.split())
    for kind, read in READERS.items():
        assert ubmcqmc.fit(formula, read(path), seed=3, **keywords).to_dict() == expected, kind


def test_so_do_the_table_the_page_and_what_is_asked_later(
    datasets: Path, tmp_path: Path, command: Callable[..., str], command_json: Callable[..., Any]
) -> None:
    formula, births, mothers = (
        "low ~ age + smoked",
        datasets / "births.xlsx",
        datasets / "mothers.csv",
    )
    fit, common = ubmcqmc.fit(formula, births, seed=1), (births, "--formula", formula, "--seed", 1)
    fit.save_report(tmp_path / "ours.html")
    assert str(fit) == command(*common, "--report", tmp_path / "theirs.html")
    assert (tmp_path / "ours.html").read_bytes() == (tmp_path / "theirs.html").read_bytes()

    expected = command_json(*common, "--predict", mothers)["predictions"]
    found = fit.predict(pd.read_csv(mothers).set_axis(["a", "b"]))
    assert found.loc["b", "q97.5"] == expected[1]["q97.5"]
    expected = command_json(*common, "--contrast", "10*age")["contrasts"]
    assert fit.contrast("10*age").reset_index().to_dict("records") == expected
    assert (
        fit.ratios().reset_index().to_dict("records") == command_json(*common, "--ratios")["ratios"]
    )
    command(*common, "--draws", 20, "--draws-file", tmp_path / "draws.csv")
    expected = pd.read_csv(tmp_path / "draws.csv")
    assert fit.draws(20).equals(expected.drop(columns=".draw"))


def test_each_flag_of_a_fit_has_a_keyword(command: Callable[..., str]) -> None:
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)[ \n]", command("--help"), re.MULTILINE))
    keywords = {name.replace("_", "-") for name in inspect.signature(ubmcqmc.fit).parameters}
    assert flags - keywords == {"format", "report", "draws-file", "job", "help"}
    assert keywords - flags == {"data", "progress"}
