"""Writes the reference quantiles of the scalar laws, by bisection at 60 digits."""

from collections.abc import Callable
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
FOLDER = Path(__file__).resolve().parents[1] / "tests" / "reference"
UNIFORMS = [2.0**-53, 1e-7, 0.03, 0.5, 0.8, 1 - 1e-7, 1 - 2.0**-53]
INF = float("inf")
Cases = list[list[float]]


def bisect(cdf: Callable[[mp.mpf], mp.mpf], u: float, low: mp.mpf, high: mp.mpf) -> mp.mpf:
    for _ in range(110):
        middle = (low + high) / 2
        low, high = (middle, high) if cdf(middle) < u else (low, middle)
    return low


def beta(a: mp.mpf, b: mp.mpf, u: float) -> mp.mpf:
    def lower_tail(p: mp.mpf, q: mp.mpf, logit: mp.mpf) -> mp.mpf:
        x = mp.sigmoid(logit)
        series = mp.hyp2f1(p + q, 1, p + 1, x, maxterms=10**6)
        return x**p * (1 - x) ** q / (p * mp.beta(p, q)) * series

    def cdf(logit: mp.mpf) -> mp.mpf:
        is_low = logit < mp.log((a + 1) / (b + 1))
        return lower_tail(a, b, logit) if is_low else 1 - lower_tail(b, a, -logit)

    return mp.sigmoid(bisect(cdf, u, mp.mpf(-600), mp.mpf(600)))


def inverse_gaussian(mean: mp.mpf, shape: mp.mpf, u: float) -> mp.mpf:
    def cdf(log: mp.mpf) -> mp.mpf:
        x = mp.exp(log)
        root = mp.sqrt(shape / x)
        mirrored = mp.exp(2 * shape / mean) * mp.ncdf(-root * (x / mean + 1))
        return mp.ncdf(root * (x / mean - 1)) + mirrored

    return mp.exp(bisect(cdf, u, mp.mpf(-30), mp.mpf(90 if mean > 1e3 else 30)))


def truncated_normal(mean: mp.mpf, lower: mp.mpf, upper: mp.mpf, u: float) -> mp.mpf:
    sign = -1 if lower > mean else 1

    def mass(x: mp.mpf) -> mp.mpf:
        return mp.ncdf(sign * (x - mean)) - mp.ncdf(sign * (lower - mean))

    return bisect(lambda x: mass(x) / mass(upper), u, max(lower, -100), min(upper, 100))


def write(name: str, header: str, law: Callable[..., mp.mpf], cases: Cases) -> None:
    rows = [
        ",".join([*map(repr, case), repr(u), mp.nstr(law(*map(mp.mpf, case), u), 18)])
        for case in cases
        for u in UNIFORMS
    ]
    (FOLDER / f"{name}-quantile.csv").write_text("\n".join([f"{header},u,x", *rows, ""]))


def main() -> None:
    shapes: Cases = [[0.1, 0.1], [0.5, 0.5], [1, 3], [2.5, 0.3], [30, 70], [0.7, 1e4], [1e4, 5e3]]
    write("beta", "a,b", beta, shapes)
    laws: Cases = [
        [1, 1],
        [3, 0.2],
        [0.01, 50],
        [1e6, 0.1],
        [1e20, 2],
        [INF, 1],
        [1, 1e9],
        [2, 1e14],
    ]
    write("inverse-gaussian", "mean,shape", inverse_gaussian, laws)
    intervals: Cases = [[0, -1, 2], [0.5, -INF, INF], [0, 1, 1.5], [3, -INF, 0], [-40, 0, 0.1]]
    intervals += [[1e6, -1, 0], [-2, 0, 1e-9], [-0.01, 0, INF], [0, -1e-9, 1e-9]]
    write("truncated-normal", "mean,lower,upper", truncated_normal, intervals)


if __name__ == "__main__":
    main()
