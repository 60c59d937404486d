"""The no-U-turn sampler of nutpie on a PyMC model, with the arguments and output of samplers.R."""

import json
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import nutpie
import pymc as pm

# A table this long gets a shorter run, as does one whose group terms hold so many values.
MANY_ROWS = 100_000
MANY_VALUES = 25_000


def group_term(path: Path) -> tuple[Any, list[Any]]:
    """Its part of the predictor, and its parameters. Its first column is an intercept."""
    table = np.loadtxt(path, delimiter=",")
    levels, width = table[:, 0].astype(int), table.shape[1] - 2
    scores = pm.Normal(f"{path.stem}_scores", shape=(width, levels.max() + 1))
    if width > 2:
        law = pm.Exponential.dist(1 / table[0, 1], shape=width)
        root, cors, sds = pm.LKJCholeskyCov(f"{path.stem}_root", n=width, eta=1, sd_dist=law)
        part = ((root @ scores).T[levels] * table[:, 2:]).sum(axis=1)
        return part, [sds, cors[np.triu_indices(width, 1)]]
    sds = pm.Exponential(f"{path.stem}_sds", 1 / table[0, 1], shape=width)
    part = (sds[0] * scores[0])[levels]
    if width == 1:
        return part, [sds]
    cor = pm.Uniform(f"{path.stem}_cor", -1, 1)
    slopes = sds[1] * (cor * scores[0] + (1 - cor**2) ** 0.5 * scores[1])
    return part + slopes[levels] * table[:, 3], [sds, cor[None]]


def build(data_file: str, family: str, prior_sd: float, shape: float, scale: float) -> pm.Model:
    table = np.loadtxt(data_file, delimiter=",")
    trials, weights, offsets = np.loadtxt("rows.csv", delimiter=",").T
    response, predictors = table[:, 0], table[:, 2:]
    centres = predictors.mean(axis=0)
    with pm.Model() as model:
        # The sampler sees centred predictors, and the prior stays on the coefficients as given.
        slopes = pm.Flat("slopes", shape=centres.size) if centres.size else np.zeros(0)
        predictor = (predictors - centres) @ slopes
        if family == "ordinal":
            count, ordered = int(response.max()), pm.distributions.transforms.ordered
            cuts = pm.Flat("cuts", shape=count, transform=ordered, initval=np.arange(count))
            parts = [slopes, cuts + slopes @ centres]
        else:
            level = pm.Flat("level")
            predictor = level + (predictor + offsets if offsets.any() else predictor)
            parts = [(level - slopes @ centres)[None], slopes]
        pm.Potential("prior", -0.5 * prior_sd**-2 * (pm.math.concatenate(parts) ** 2).sum())
        for part, parameters in map(group_term, sorted(Path().glob("group*.csv"))):
            predictor, parts = predictor + part, parts + parameters
        pm.Deterministic("beta", pm.math.concatenate(parts))

        if family == "linear":
            variance = pm.InverseGamma("variance", shape, scale, initval=1.0)
            pm.Normal("y", predictor, variance**0.5, observed=response)
        elif family == "probit" and trials.max() > 1:
            yes, no = (pm.logcdf(pm.Normal.dist(), it) for it in (predictor, -predictor))
            pm.Potential("y", (response * yes + (trials - response) * no).sum())
        elif family == "probit":
            margins = (2 * response - 1) * predictor
            pm.Potential("y", pm.logcdf(pm.Normal.dist(), margins).sum())
        elif family == "poisson":
            pm.Poisson("y", pm.math.exp(predictor), observed=response)
        elif family == "negative-binomial":
            size = 1 / pm.Exponential("dispersion", 1.0)
            pm.NegativeBinomial("y", mu=pm.math.exp(predictor), alpha=size, observed=response)
        elif family == "ordinal":
            law = pm.OrderedLogistic.dist(predictor, cuts)
            pm.Potential("y", (weights * pm.logp(law, response.astype(int))).sum())
        elif trials.max() > 1:
            pm.Binomial("y", trials, logit_p=predictor, observed=response)
        else:
            pm.Bernoulli("y", logit_p=predictor, observed=response)
    return model


def main() -> None:
    data_file, draws_file, family, prior_sd, shape, scale, budget = sys.argv[1:]
    model = build(data_file, family, float(prior_sd), float(shape), float(scale))
    compiled = nutpie.compile_pymc_model(model, backend="numba")
    with open(data_file) as rows:
        is_long = sum(1 for _ in rows) > MANY_ROWS
    values = sum(np.loadtxt(it, delimiter=",")[:, 2:].size for it in Path().glob("group*.csv"))
    tune, count = (150, 200) if is_long else (400, 1000 * int(budget))
    if values > MANY_VALUES:
        tune, count = 250, 500
    start = time.process_time()
    trace = nutpie.sample(
        compiled, draws=count, tune=tune, chains=1, cores=1, seed=1, progress_bar=False
    )
    seconds = time.process_time() - start
    sampling = float(trace.sample_stats["n_steps"].sum())
    share = sampling / (sampling + float(trace.warmup_sample_stats["n_steps"].sum()))
    np.asarray(trace.posterior["beta"])[0].T.astype("<f8").tofile(draws_file)
    times = {"seconds": share * seconds, "warm_up_seconds": (1 - share) * seconds}
    print(json.dumps({"version": version("nutpie"), "draws": count, **times}))


if __name__ == "__main__":
    main()
