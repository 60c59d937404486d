"""What a result gives, and what a call says."""

import pickle
import re
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
import polars as pl
import pytest
import ubmcqmc

SLEEP = "Reaction ~ Days + (1 | Subject)"


def test_frames_are_of_the_library_that_the_data_were(datasets: Path) -> None:
    fit = ubmcqmc.fit(SLEEP, pl.scan_csv(datasets / "sleepstudy.csv"), tolerance=0.02, seed=1)
    assert fit.summary()["name"].to_list() == ["(Intercept)", "Days", "sd(1|Subject)", "sigma2"]
    assert fit.group_effects().row(0)[:3] == ("Subject", 308, "(Intercept)")
    with pytest.warns(ubmcqmc.FitWarning, match="in the rows to predict: 1 of 3"):
        found = fit.predict(pl.DataFrame({"Days": [1, 1, None], "Subject": [308, 1, 308]}))
    assert found["new_levels"].to_list() == ["", "Subject", ""]
    assert found["sd"][1] > 2 * found["sd"][0] and found["sd"][2] is None


def test_an_ordinal_prediction_has_each_categorys_probability(datasets: Path) -> None:
    fit = ubmcqmc.fit(
        "Sat ~ Infl",
        datasets / "housing.csv",
        levels=["Low", "Medium", "High"],
        weights="Freq",
        seed=1,
    )
    found = fit.predict({"Infl": ["High"]})
    assert "mean" not in found
    assert found[["P(Low)", "P(Medium)", "P(High)"]].sum(axis=1)[0] == pytest.approx(1, abs=1e-3)


def test_a_pickled_result_does_all_that_it_did(datasets: Path) -> None:
    table = pd.read_csv(datasets / "sleepstudy.csv")
    fit, new = ubmcqmc.fit(SLEEP, table, tolerance=0.02, draws=5), table.head(2).copy()
    expected = fit.predict(new)
    table["Reaction"] = 0.0
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.to_dict(), str(copy), copy._repr_html_()) == (
        fit.to_dict(),
        str(fit),
        fit._repr_html_(),
    )
    assert copy.predict(new).equals(expected) and copy.draws().equals(fit.draws())


def test_a_result_that_was_pickled_in_format_1_still_opens_and_predicts() -> None:
    """Least squares gives the line 0.6 + 0.8x."""
    fit = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    assert fit.summary().loc["x", "mean"] == pytest.approx(0.8) and "y ~ x" in str(fit)
    assert fit.predict({"x": [10]})["mean"][0] == pytest.approx(8.6)


def test_names_stay_text_in_a_notebook() -> None:
    table = {"y": [1, 3, 2, 5, 4, 6, 5, 9], "g": ['"><script>', "!"] * 4}
    shown = ubmcqmc.fit("y ~ g", table, tolerance=0.05, seed=1)._repr_html_()
    assert shown.count("<") == 2 and "&amp;lt;script&amp;gt;" in shown


def test_arviz_plots_the_draws(datasets: Path) -> None:
    """Tolerance: 4.5 standard errors."""
    matplotlib.use("agg")
    import arviz

    fit = ubmcqmc.fit("Y ~ Volume", datasets / "vaso.csv", seed=1)
    data, exact = fit.to_arviz(draws=400), fit.summary().loc["Volume"]
    assert abs(float(data.posterior["Volume"].mean()) - exact["mean"]) < 4.5 * exact["sd"] / 20
    assert arviz.plot_forest(data) is not None


def test_a_warning_names_keywords_and_points_at_the_call(datasets: Path) -> None:
    with pytest.warns(ubmcqmc.FitWarning, match='try `family="negative-binomial"`') as caught:
        fit = ubmcqmc.fit("Days ~ Eth", datasets / "quine.csv", family="poisson", seed=1)
    assert caught[0].filename == __file__ and fit.warnings == [str(caught[0].message)]


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ({"family": "weibull"}, 'in `family`: there is no family "weibull"'),
        ({"prior_sd": 1, "flat_prior": True}, "`flat_prior` and `prior_sd`"),
        ({"prior_sd": float("nan")}, "`prior_sd` cannot be nan"),
        ({"prior_sd": "wide"}, "in `prior_sd`"),
        ({"prior": {"Volume": 1}}, "`prior` gives each name"),
        ({"seed": -1}, "in `seed`"),
        ({"tolerance": 0}, "tolerance"),
        ({"threads": 0}, "`threads` is 0"),
        ({"sampler": "nuts"}, "in `sampler`: there is no choice"),
        ({"separator": "dash"}, "in `separator`"),
        ({"family": "poisson", "scheme": "sequential"}, 'remove `scheme="sequential"`'),
    ],
)
def test_a_wrong_keyword_is_named(keywords: dict[str, Any], expected: str, datasets: Path) -> None:
    with pytest.raises(ubmcqmc.SpecificationError, match=re.escape(expected)) as caught:
        ubmcqmc.fit("Y ~ Volume", datasets / "vaso.csv", **keywords)
    assert "--" not in str(caught.value)
