"""A Polya-Gamma Gibbs sampler in NumPy. Its arguments and output are those of samplers.R."""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from numpy.typing import NDArray
from polyagamma import random_polyagamma
from scipy.linalg import cho_solve, cholesky, solve_triangular

LEAST_DRAWS = 300
TIMED_VARIABLES = 1_000_000


def main() -> None:
    data_file, draws_file, _family, prior_sd, _shape, _scale, budget = sys.argv[1:]
    table = np.loadtxt(data_file, delimiter=",")
    response, design = table[:, 0], np.asfortranarray(table[:, 1:])
    columns = design.shape[1]
    prior_precision = np.eye(columns) / float(prior_sd) ** 2
    shift = design.T @ (response - 0.5)
    generator = np.random.default_rng(1)

    beta = np.zeros(columns)
    draws: list[NDArray[np.float64]] = []
    start = time.process_time()
    while time.process_time() - start < float(budget) or len(draws) < LEAST_DRAWS:
        weights = random_polyagamma(1.0, design @ beta, random_state=generator)
        scaled = design * np.sqrt(weights)[:, None]
        root = cholesky(scaled.T @ scaled + prior_precision, check_finite=False)
        noise = solve_triangular(root, generator.standard_normal(columns), check_finite=False)
        beta = cho_solve((root, False), shift, check_finite=False) + noise
        draws.append(beta)
    seconds = time.process_time() - start
    np.array(draws).T.astype("<f8").tofile(draws_file)

    tilts = np.resize(design @ beta, TIMED_VARIABLES)
    start = time.process_time()
    random_polyagamma(1.0, tilts, random_state=generator)
    summary = {
        "version": version("polyagamma"),
        "draws": len(draws),
        "seconds": seconds,
        "polya_gamma_seconds": (time.process_time() - start) / tilts.size,
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
