"""Writes german-posterior.json, for the design of xtask/src/models/german.rs.

It uses importance sampling from a t law that two pilots place, with 16 scrambled Sobol' sets.
"""

import csv
import json
import re
from pathlib import Path

import numpy as np
from scipy import special, stats

HERE = Path(__file__).parent
PRIOR_VARIANCE, DEGREES, SETS, POINTS, CHUNK = 10.0, 40, 16, 2**17, 2**13

source = (HERE.parent / "src/models/german.rs").read_text()
numbers = re.findall(r'"(\w+)"', source.split("const NUMBERS")[1].split("const FACTORS")[0])
factors = re.findall(r'\(\s*"(\w+)",\s*"([^"]+)",?\s*\)', source)
with (HERE.parents[1] / "datasets/german.csv").open() as file:
    rows = list(csv.DictReader(file))
columns = {name: [float(row[name]) for row in rows] for name in numbers}
for name, levels in factors:
    for level in levels.split()[1:]:
        columns[f"{name}[{level}]"] = [float(row[name] == level) for row in rows]
design = np.column_stack([np.ones(len(rows)), stats.zscore(list(columns.values()), 1, ddof=1).T])
design *= np.array([1.0 if row["good"] == "1" else -1.0 for row in rows])[:, None]

size = design.shape[1]
mode = np.zeros(size)
for _ in range(30):
    miss = special.expit(-design @ mode)
    precision = design.T * (miss * (1 - miss)) @ design + np.eye(size) / PRIOR_VARIANCE
    mode += np.linalg.solve(precision, design.T @ miss - mode / PRIOR_VARIANCE)


def moments(centre: np.ndarray, covariance: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the covariance, from one set."""
    points, root = stats.qmc.Sobol(size + 1, seed=seed), np.linalg.cholesky(covariance)
    sums = np.zeros((size + 1, size + 1))
    for _ in range(POINTS // CHUNK):
        uniforms = points.random(CHUNK).clip(1e-12, 1 - 1e-12)
        radii = np.sqrt(DEGREES / stats.chi2.ppf(uniforms[:, :1], DEGREES))
        scores = special.ndtri(uniforms[:, 1:]) * radii
        draws = centre + scores @ root.T
        logs = special.log_expit(draws @ design.T).sum(1) - special.log_expit(design @ mode).sum()
        logs += 0.5 * (DEGREES + size) * np.log1p((scores**2).sum(1) / DEGREES)
        weights = np.exp(logs - 0.5 * (draws**2).sum(1) / PRIOR_VARIANCE)
        extended = np.column_stack([np.ones(CHUNK), draws])
        sums += extended.T * weights @ extended
    mean = sums[0, 1:] / sums[0, 0]
    return mean, sums[1:, 1:] / sums[0, 0] - np.outer(mean, mean)


pilot = moments(*moments(mode, np.linalg.inv(precision), SETS), SETS + 1)
found = (moments(*pilot, seed) for seed in range(SETS))
sets = np.array([[mean, np.sqrt(covariance.diagonal())] for mean, covariance in found])
values, errors = sets.mean(0), stats.sem(sets)
entries = [
    {
        "name": name,
        "mean": value[0],
        "mean_error": error[0],
        "sd": value[1],
        "sd_error": error[1],
    }
    for name, value, error in zip(["(Intercept)", *columns], values.T, errors.T, strict=True)
]
lines = ",\n".join(map(json.dumps, entries))
(HERE / "german-posterior.json").write_text(f"[\n{lines}\n]\n")
