"""The function `fit` and its keywords."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from . import _native, _tables
from ._columns import label
from ._errors import SpecificationError
from ._request import Request, column_filter, ordered_response, priors, texts
from ._result import Fit
from ._running import run, to_json

MOST_THREADS = 4096


def fit(
    formula: str,
    data: Any,
    *,
    family: str | None = None,
    event: object = None,
    levels: Sequence[object] | None = None,
    weights: str | None = None,
    precision_weights: str | None = None,
    subset: str | None = None,
    standardize: bool = False,
    prior_sd: float | None = None,
    flat_prior: bool = False,
    prior: str | Sequence[str] | Mapping[str, str | tuple[float, float]] | None = None,
    variance_prior: tuple[float, float] | None = None,
    dispersion_prior: float | None = None,
    group_sd_prior: float | None = None,
    interval: float = 0.95,
    predict: Any = None,
    contrast: str | Sequence[str] | None = None,
    ratios: bool = False,
    group_effects: bool = False,
    draws: int | None = None,
    loo: bool = False,
    loo_refits: int | None = None,
    check: bool = False,
    marginal: str | Sequence[str] | None = None,
    prior_only: bool = False,
    seed: int | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    sampler: Literal["auto", "gibbs", "metropolis"] = "auto",
    points: int | None = None,
    replicates: int | None = None,
    burn_in: int | None = None,
    steps: int | None = None,
    lag: int = 1,
    scheme: Literal["ensemble", "sequential"] = "ensemble",
    driver: Literal["harase", "liao", "iid"] | None = None,
    control_variates: bool | None = None,
    paper_settings: bool = False,
    na: str | Sequence[str] | None = None,
    also_na: str | Sequence[str] | None = None,
    text: str | Sequence[str] | None = None,
    skip_comments: bool = False,
    sheet: str | int | None = None,
    predict_sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
) -> Fit:
    """Fits a Bayesian regression. Each keyword means what the command's flag of that name does.

    Args:
        formula: The model in R's notation, such as "low ~ age + race + (1 | clinic)".
        data: A frame of pandas, Polars or Arrow, a dict of columns, or the path of a file.
        family: Any that the command has, such as "linear", "logistic", "poisson" or "gamma". By
            default a response of two values or a cbind() is logistic, an ordered categorical with
            more is ordinal, and any other is linear.
        event: The value of a binary response whose probability is modelled.
        levels: The categories of an ordinal response, from the lowest.
        weights: The name of a column that says how many times each row counts.
        precision_weights: The name of a column by which each row's residual variance is divided.
        subset: A condition such as "dose > 0". Only the rows that meet it are fitted.
        standardize: Whether each column of the design first gets sd 1, and beside an intercept,
            mean 0.
        prior_sd: The sd of normal priors on all coefficients. By default a weak prior is scaled
            to the data.
        flat_prior: Whether the coefficients have a flat prior instead.
        prior: One statement or a list, as in ["slopes ~ normal(0, 1)", "sigma ~ exponential(2)"].
            A dict gives each name a law, or a normal one's mean and sd, as in {"dose": (0, 0.5)}.
        variance_prior: The shape and scale of the inverse gamma prior on sigma2.
        dispersion_prior: The mean of the exponential prior on the dispersion.
        group_sd_prior: The mean of the exponential prior on each sd of a group term.
        interval: The probability of the central intervals.
        predict: A table of rows to predict in the same run. See `Fit.predict`.
        contrast: Linear combinations to summarize in the same run. See `Fit.contrast`.
        ratios: Whether odds ratios or rate ratios are given too. See `Fit.ratios`.
        group_effects: Whether the printed table and the report list every group effect, and
            whether draws hold them.
        draws: The number of approximate draws to make. See `Fit.draws`.
        loo: Whether the leave-one-out score is given too. See `Fit.loo`.
        loo_refits: The most rows without which the model is refitted for that score.
        check: Whether the data are set beside replicated data. See `Fit.check`.
        marginal: Predictors whose average effect is given too. See `Fit.marginal`.
        prior_only: Whether the likelihood is left out, so that all describes the prior.
        seed: The seed of all random numbers. By default one is drawn, and `Fit.seed` has it.
        tolerance: The Monte Carlo error allowed in each mean, in posterior sds. It is 0.001 by
            default, and a larger one is quicker.
        threads: The number of threads, which changes no result. By default, one for each CPU.
        progress: Whether a fit of over a second shows a bar. By default it does in a terminal or
            a notebook.
        sampler, points, replicates, burn_in, steps, lag, scheme, driver, control_variates,
            paper_settings: The plan of the run, which a pilot otherwise chooses.
        also_na: Further values that are missing, such as -99.
        na, text, skip_comments, sheet, predict_sheet, separator, decimal, encoding,
            header_line: How a file is read, where it does not show that itself.

    Raises:
        SpecificationError: The formula or a keyword is wrong.
        DataError: The table does not suit the model.
        SamplingError: The chains did not meet, so there is no unbiased estimate.
    """
    if not isinstance(formula, str):
        raise TypeError('the formula comes first, as in fit("y ~ x", data)')
    if threads is not None and not (
        isinstance(threads, numbers.Integral) and 1 <= threads <= MOST_THREADS
    ):
        raise SpecificationError(
            f"`threads` is {threads!r}; give a whole number from 1 to {MOST_THREADS}"
        )
    reading = {
        "na": texts("na", na),
        "also_na": texts("also_na", also_na),
        "text": texts("text", text),
        "skip_comments": skip_comments or None,
        "separator": separator,
        "decimal": decimal,
        "encoding": encoding,
    }
    of_data = {
        **reading,
        "sheet": None if sheet is None else str(sheet),
        "header_line": header_line,
    }
    heeded = ["also_na", *(reading if _tables.is_path(predict) else [])]
    unheeded = [it for it, value in of_data.items() if value is not None and it not in heeded]
    if unheeded and not _tables.is_path(data):
        raise SpecificationError(
            f"`{unheeded[0]}` says how a file is read; "
            "for a table in memory, change its columns instead"
        )
    if not isinstance(subset, str | None):
        raise SpecificationError('`subset` is a condition as text, such as "dose > 0"')
    others = [weights, precision_weights, *_native.condition_columns(subset or "")]
    missing = texts("also_na", also_na) or ()
    table = _tables.read(
        data, _tables.Reading(to_json(of_data), column_filter(formula, others), missing)
    )

    order = ordered_response(formula, table) if levels is None else None
    is_ordinal = family in ("ordinal", "ordered", "cumulative")
    if order and (is_ordinal or (family is None and len(order) > 2)):
        levels = order
    specification = {
        "formula": formula,
        "family": family,
        "event": None if event is None else label(event),
        "levels": texts("levels", levels),
        "weights": weights,
        "precision_weights": precision_weights,
        "subset": subset,
        "standardize": standardize,
        "prior_sd": prior_sd,
        "flat_prior": flat_prior,
        **priors(prior),
        "variance_prior": variance_prior,
        "dispersion_prior": dispersion_prior,
        "group_sd_prior": group_sd_prior,
        "interval": interval,
        "contrasts": texts("contrast", contrast),
        "ratios": ratios,
        "draws": draws,
        "draw_group_effects": bool(group_effects),
        "loo": loo,
        "loo_refits": loo_refits,
        "check": check,
        "marginal": texts("marginal", marginal),
        "prior_only": prior_only,
        "seed": seed,
        "tolerance": tolerance,
        "sampler": sampler,
        "points": points,
        "replicates": replicates,
        "burn_in": burn_in,
        "steps": steps,
        "lag": lag,
        "scheme": scheme,
        "driver": driver,
        "control_variates": control_variates,
        "paper_settings": paper_settings,
    }
    manner = {
        "threads": threads and int(threads),
        "progress": progress,
        "group_effects": bool(group_effects),
    }
    request = Request(
        specification, table.source, table.library, reading, manner, table.zones, table.level_types
    )
    request = request.labelled_like(table)
    new_rows = None
    if predict is not None:
        to_predict = request.new_rows(predict, predict_sheet)
        request, new_rows = request.predicting(to_predict), to_predict.source
    return Fit._of(request, run(specification, table.source, new_rows, manner))
