"""Importance sampling from a Laplace proposal on scrambled Sobol' points.

Its arguments are those of samplers.R. It prints the estimates of runs of growing size, with a
normal proposal and with one whose tails are heavier.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_ndtr, ndtri
from scipy.stats import qmc

Array: TypeAlias = NDArray[np.float64]
LogDensity = Callable[[Array], Array]
Laplace = tuple[LogDensity, Array, Array]

SCRAMBLES = 16
CHUNK = 256
NEWTON_STEPS = 15
# A normal score z is stretched to z + STRETCH * z**3, which widens only the tails.
STRETCHES = (0.0, 0.02)


def binary_model(family: str, response: Array, design: Array, precision: float) -> Laplace:
    """The log posterior of each row of its argument, its mode, and its curvature there."""
    signed = design * (2 * response - 1)[:, None]

    def log_link(margins: Array) -> Array:
        if family == "probit":
            return np.asarray(log_ndtr(margins))
        return np.asarray(-np.log1p(np.exp(-margins)))

    def log_density(points: Array) -> Array:
        prior = -0.5 * precision * (points**2).sum(axis=1)
        return np.asarray(log_link(points @ signed.T).sum(axis=1) + prior)

    mode = np.zeros(design.shape[1])
    for _ in range(NEWTON_STEPS):
        margins = signed @ mode
        if family == "probit":
            slopes = np.exp(-0.5 * margins**2 - log_ndtr(margins)) / np.sqrt(2 * np.pi)
            weights = slopes * (slopes + margins)
        else:
            slopes = expit(-margins)
            weights = slopes * (1 - slopes)
        curvature = (signed.T * weights) @ signed + precision * np.eye(mode.size)
        mode = mode + np.linalg.solve(curvature, signed.T @ slopes - precision * mode)
    return log_density, mode, curvature


def linear_model(response: Array, design: Array, precision: float, prior: list[float]) -> Laplace:
    """The same for the coefficients and the log variance, from sufficient statistics."""
    joined = np.linalg.qr(np.column_stack([design, response]), mode="r")
    factor, target = joined[:, :-1], joined[:, -1]
    shape = prior[0] + response.size / 2

    def scales(coefficients: Array) -> Array:
        return np.asarray(prior[1] + 0.5 * ((coefficients @ factor.T - target) ** 2).sum(axis=-1))

    def log_density(points: Array) -> Array:
        coefficients, log_variance = points[:, :-1], points[:, -1]
        likelihood = -shape * log_variance - scales(coefficients) * np.exp(-log_variance)
        return np.asarray(likelihood - 0.5 * precision * (coefficients**2).sum(axis=1))

    variance, curvature = 1.0, shape * np.eye(joined.shape[1])
    for _ in range(NEWTON_STEPS):
        curvature[:-1, :-1] = factor.T @ factor / variance + precision * np.eye(design.shape[1])
        mode = np.linalg.solve(curvature[:-1, :-1], factor.T @ target / variance)
        variance = float(scales(mode)) / (shape - design.shape[1] / 2)
    return log_density, np.append(mode, np.log(variance)), curvature


def estimate(model: Laplace, is_linear: bool, stretch: float, points: int, seed: int) -> Array:
    log_density, mode, curvature = model
    colouring = np.linalg.inv(np.linalg.cholesky(curvature))
    peak = log_density(mode[None, :])[0]
    sobol = qmc.Sobol(mode.size, seed=seed)
    weighted, mass = np.zeros(mode.size), 0.0
    for _ in range(points // CHUNK):
        scores = ndtri(sobol.random(CHUNK) + 2.0**-31)
        squares = scores**2
        draws = mode + (scores * (1 + stretch * squares)) @ colouring
        log_proposal = -(0.5 * squares + np.log1p(3 * stretch * squares)).sum(axis=1)
        weights = np.exp(log_density(draws) - peak - log_proposal)
        if is_linear:
            draws[:, -1] = np.exp(draws[:, -1])
        weighted, mass = weighted + weights @ draws, mass + weights.sum()
    return weighted / mass


def main() -> None:
    data_file, _draws_file, family, prior_sd, shape, scale, budget = sys.argv[1:]
    table = np.loadtxt(data_file, delimiter=",")
    response, design, precision = table[:, 0], table[:, 1:], float(prior_sd) ** -2
    start = time.process_time()
    if family == "linear":
        model = linear_model(response, design, precision, [float(shape), float(scale)])
    else:
        model = binary_model(family, response, design, precision)
    setup = time.process_time() - start

    proposals: list[list[dict[str, Any]]] = []
    for stretch in STRETCHES:
        runs: list[dict[str, Any]] = []
        while not runs or runs[-1]["seconds"] < float(budget) / 4:
            points, start = CHUNK * 4 ** len(runs), time.process_time()
            estimates = [
                estimate(model, family == "linear", stretch, points, seed).tolist()
                for seed in range(SCRAMBLES)
            ]
            runs.append({"seconds": setup + time.process_time() - start, "estimates": estimates})
        proposals.append(runs)
    print(json.dumps({"version": version("scipy"), "proposals": proposals}))


if __name__ == "__main__":
    main()
