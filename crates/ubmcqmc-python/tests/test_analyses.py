"""What follows a fit."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import ubmcqmc

SLEEP = "Reaction ~ Days + (Days | Subject)"


@pytest.fixture
def sleep(datasets: Path) -> Any:
    table = pd.read_csv(datasets / "sleepstudy.csv").rename(index="r{}".format)
    return table.iloc[::-1]


def test_keywords_and_methods_give_the_commands_numbers(
    datasets: Path, command_json: Callable[..., Any]
) -> None:
    path, formula = datasets / "cars.csv", "dist ~ log(speed)"
    flags = ["--loo", "--check", "--marginal", "speed"]
    expected = command_json(path, "--formula", formula, "--seed", 1, *flags)
    at_once = ubmcqmc.fit(formula, path, seed=1, loo=True, check=True, marginal="speed")
    assert at_once.to_dict() == expected
    later = pickle.loads(pickle.dumps(ubmcqmc.fit(formula, path, seed=1)))
    assert later.loo() == expected["loo"] and later.r_squared() == expected["r_squared"]
    assert later.check().equals(at_once.check())
    assert later.marginal("speed").equals(at_once.marginal())


def test_compare_ranks_fits_and_refuses_another_response(datasets: Path) -> None:
    fits = [
        ubmcqmc.fit(formula, datasets / "cars.csv", seed=1)
        for formula in ("dist ~ 1", "dist ~ speed", "log(dist) ~ speed")
    ]
    assert list(ubmcqmc.compare(*fits[:2]).index) == ["dist ~ speed", "dist ~ 1"]
    assert ubmcqmc.compare({"flat": fits[0], "line": fits[1]}).loc["flat", "difference"] < -20
    with pytest.raises(ubmcqmc.DataError, match='family="lognormal"'):
        ubmcqmc.compare(fits[1:])


def test_a_score_that_is_off_warns(datasets: Path) -> None:
    with pytest.warns(ubmcqmc.FitWarning, match="overdispersed"):
        fit = ubmcqmc.fit("y ~ roach1", datasets / "pests.csv", family="poisson", seed=1)
    with pytest.warns(ubmcqmc.FitWarning, match="`loo_refits="):
        assert fit.loo(refits=0)["unreliable_rows"]
    assert "too few zeros" in fit.check().loc["share_of_zeros", "finding"]


def test_own_rows_are_predicted_under_their_labels(sleep: Any) -> None:
    """Tolerance: 4.5 standard errors."""
    sleep = sleep.assign(Days=sleep["Days"].where(sleep.index != "r5"))
    with pytest.warns(ubmcqmc.FitWarning, match="missing"):
        fit = ubmcqmc.fit(SLEEP, sleep, tolerance=0.01, seed=1)
    own, given = fit.predict(), fit.predict(sleep.dropna())
    assert own.index.equals(given.index)
    error = np.hypot(own["mcse_mean"], given["mcse_mean"])
    assert (abs(own["mean"] - given["mean"]) < 4.5 * error).all()


def test_arviz_gets_effects_by_level_and_all_that_its_analyses_need(sleep: Any) -> None:
    """Tolerance: 4.5 standard errors."""
    fit = ubmcqmc.fit(SLEEP, sleep, tolerance=0.01, seed=1)
    data = fit.to_arviz(draws=1000)
    exact = fit.group_effects().set_index(["level", "term"]).loc[(309, "Days")]
    drawn = data.posterior["Days|Subject"].sel(Subject=309)
    assert abs(float(drawn.mean()) - exact["mean"]) < 4.5 * exact["sd"] / 1000**0.5
    assert "effect[Days|Subject[309]]" in fit.draws(8, group_effects=True)

    draw = data.posterior.isel(chain=1, draw=2).sel(Subject=309)
    row = sleep.loc["r13"]
    mean = draw["(Intercept)"] + draw["1|Subject"] + 3 * (draw["Days"] + draw["Days|Subject"])
    variance = float(draw["sigma2"])
    density = -0.5 * (np.log(2 * np.pi * variance) + (row["Reaction"] - mean) ** 2 / variance)
    found = data.log_likelihood["Reaction"].isel(chain=1, draw=2).sel(row="r13")
    assert float(found) == pytest.approx(float(density))
    assert float(data.observed_data["Reaction"].sel(row="r13")) == row["Reaction"]
    assert data.posterior_predictive["Reaction"].shape == (4, 250, 180)


def test_arviz_scores_compares_and_plots_weighted_rows(datasets: Path) -> None:
    """Tolerance: 4.5 errors of the difference. ArviZ has a quarter of the draws."""
    import arviz
    import matplotlib

    matplotlib.use("agg")
    keywords = {"levels": ["Low", "Medium", "High"], "weights": "Freq", "seed": 1}
    fits = {
        it: ubmcqmc.fit(f"Sat ~ {it}", datasets / "housing.csv", **keywords)
        for it in ("Infl", "Cont")
    }
    data = {name: fit.to_arviz(draws=1000) for name, fit in fits.items()}
    theirs, ours = arviz.loo(data["Infl"]), fits["Infl"].loo()
    elpd = theirs.elpd if hasattr(theirs, "elpd") else theirs.elpd_loo
    assert abs(elpd - ours["elpd"]) < 4.5 * 5**0.5 * ours["mcse"]
    assert list(arviz.compare(data).index) == ["Infl", "Cont"]
    plot = arviz.plot_ppc if arviz.__version__.startswith("0.") else arviz.plot_ppc_dist
    assert plot(data["Infl"]) is not None


def test_the_prior_alone_predicts_its_own_rows() -> None:
    """Tolerance: 4.5 standard errors."""
    prior = ["x ~ normal(2, 1)", "sigma ~ exponential(1)"]
    table = {"x": [1, 2, 3], "y": [1.5, 3, 2]}
    found = ubmcqmc.fit("y ~ 0 + x", table, prior=prior, prior_only=True, seed=1).predict()
    assert (abs(found["mean"] - [2, 4, 6]) < 4.5 * found["mcse_mean"]).all()


@pytest.mark.parametrize("options", [{}, {"points": 64, "replicates": 8}, {"prior_only": True}])
def test_every_method_works_whatever_sized_the_run(options: dict[str, Any]) -> None:
    table = {"x": [1, 2, 3, 4, 5, 6, 7, 8], "y": [1.5, 3, 2, 5, 4.5, 7, 6, 9]}
    prior = ["(Intercept) ~ normal(0, 5)", "x ~ normal(0, 2)", "sigma ~ exponential(1)"]
    fit = ubmcqmc.fit("y ~ x", table, prior=prior, seed=1, **options)
    assert len(fit.predict()) == len(fit.to_arviz().observed_data["y"]) == 8
    assert len(fit.draws(100)) == 100
    assert "sd" in fit.check().index
