"""The no-U-turn sampler of nutpie on a PyMC model, with the arguments and output of samplers.R."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
import nutpie
import pymc as pm

# A table this long gets a shorter run.
MANY_ROWS = 100_000


def main() -> None:
    data_file, draws_file, family, prior_sd, shape, scale, budget = sys.argv[1:]
    table = np.loadtxt(data_file, delimiter=",")
    response, predictors = table[:, 0], table[:, 2:]
    centres = predictors.mean(axis=0)
    with pm.Model() as model:
        # The sampler sees centred predictors, and the prior stays on the coefficients as given.
        level, slopes = pm.Flat("level"), pm.Flat("slopes", shape=centres.size)
        intercept = level - slopes @ centres
        beta = pm.Deterministic("beta", pm.math.concatenate([intercept[None], slopes]))
        pm.Potential("prior", -0.5 * float(prior_sd) ** -2 * (beta**2).sum())
        predictor = level + (predictors - centres) @ slopes
        if family == "linear":
            variance = pm.InverseGamma("variance", float(shape), float(scale), initval=1.0)
            pm.Normal("y", predictor, variance**0.5, observed=response)
        elif family == "probit":
            margins = (2 * response - 1) * predictor
            pm.Potential("y", pm.logcdf(pm.Normal.dist(), margins).sum())
        else:
            pm.Bernoulli("y", logit_p=predictor, observed=response)

    compiled = nutpie.compile_pymc_model(model, backend="numba")
    tune, count = (150, 200) if response.size > MANY_ROWS else (400, 1000 * int(budget))
    start = time.process_time()
    trace = nutpie.sample(
        compiled, draws=count, tune=tune, chains=1, cores=1, seed=1, progress_bar=False
    )
    seconds = time.process_time() - start
    sampling = float(trace.sample_stats["n_steps"].sum())
    share = sampling / (sampling + float(trace.warmup_sample_stats["n_steps"].sum()))
    np.asarray(trace.posterior["beta"])[0].T.astype("<f8").tofile(draws_file)
    print(json.dumps({"version": version("nutpie"), "draws": count, "seconds": share * seconds}))


if __name__ == "__main__":
    main()
