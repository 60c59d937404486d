"""Draws in the form that ArviZ reads, in its versions 0 and 1."""

import json
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import FitWarning
from ._request import Request
from ._running import Outcome

CHAINS = 4
RESERVED = ("chain", "draw", "sample")
MOST_VALUES = 50_000_000


def library() -> Any:
    try:
        import arviz
    except ImportError:
        raise ImportError("to_arviz needs ArviZ; install it with: pip install arviz") from None
    return arviz


def has_room(draws: int, size: float, kind: str) -> bool:
    """Warns if not. A wrong number of draws is left to the Rust part."""
    if not isinstance(draws, int | np.integer) or draws * size <= MOST_VALUES:
        return True
    most = int(MOST_VALUES // size)
    text = f"the {kind} are too many for {draws} draws, and are left out; give `draws={most}`"
    warnings.warn(text, FitWarning, stacklevel=3)
    return False


class _Names:
    """Gives each variable and dimension a name of its own, as near to the wanted one as it can."""

    def __init__(self, is_tree: bool, parameters: Sequence[str]) -> None:
        self._is_tree = is_tree
        self._parameters = set(parameters)
        self._taken = set(RESERVED)

    def new(self, wanted: str, *, is_parameter: bool = False) -> str:
        # The newer ArviZ keeps names as paths in a tree, where a slash has a meaning.
        name = wanted.replace("/", "÷") if self._is_tree else wanted
        while name in self._taken or (
            name in self._parameters and not (is_parameter and name == wanted)
        ):
            name += "_"
        self._taken.add(name)
        return name


def convert(
    arviz: Any, outcome: Outcome, effects: Sequence[Mapping[str, Any]], request: Request
) -> Any:
    """`effects` are those that the draws hold after the parameters."""
    fields = json.loads(outcome.json)
    count, parameters = fields["draws"]["count"], [it["name"] for it in fields["parameters"]]
    # All draws are independent, so any split into chains is as good as another.
    chains = CHAINS if count % CHAINS == 0 and count >= 100 else 1
    is_tree = not arviz.__version__.startswith("0.")
    names = _Names(is_tree, parameters)

    def by_chain(values: bytes) -> Any:
        return np.frombuffer(values, "<f8").reshape(chains, count // chains, -1)

    matrix = by_chain(outcome.report.draws())
    posterior = {
        names.new(name, is_parameter=True): matrix[..., j].copy()
        for j, name in enumerate(parameters)
    }
    groups: dict[str, Any] = {"posterior": posterior}
    coords: dict[str, Any] = {}
    dims: dict[str, list[str]] = {}

    places: dict[str, dict[str, dict[object, int]]] = {}
    for j, it in enumerate(effects, len(parameters)):
        places.setdefault(it["group"], {}).setdefault(it["term"], {})[it["level"]] = j
    for group, terms in places.items():
        dimension = names.new(group)
        coords[dimension] = list(next(iter(terms.values())))
        for term, levels in terms.items():
            name = names.new(f"{'1' if term == '(Intercept)' else term}|{group}")
            posterior[name] = matrix[..., [levels[it] for it in coords[dimension]]]
            dims[name] = [dimension]

    if (row_draws := outcome.report.row_draws()) is not None:
        lines, (observed, weights, log_likelihood, replicated) = row_draws
        rows = _repeated(np.frombuffer(weights, "<f8"), len(lines))
        if rows is not None:
            response, dimension = names.new(fields["model"]["response"]), names.new("row")
            labels = request.index_at(lines)
            is_usable = len(rows) == len(set(labels)) and getattr(labels, "nlevels", 1) == 1
            coords[dimension] = list(labels) if is_usable and not weights else np.arange(len(rows))
            dims[response] = [dimension]
            groups["observed_data"] = {response: np.frombuffer(observed, "<f8")[rows]}
            groups["log_likelihood"] = {response: by_chain(log_likelihood)[..., rows]}
            groups["posterior_predictive"] = {response: by_chain(replicated)[..., rows]}

    labelled = {"coords": coords, "dims": dims}
    data = arviz.from_dict(groups, **labelled) if is_tree else arviz.from_dict(**groups, **labelled)
    data.posterior.attrs.update(
        inference_library="ubmcqmc", distance_bound=fields["draws"]["distance_bound"]
    )
    return data


def _repeated(weights: Any, count: int) -> Any:
    """ArviZ knows no weights, so each row stands as often as it counts."""
    if weights.size and np.any(weights % 1):
        text = "ArviZ cannot take weights that are no whole numbers, so the rows are left out"
        warnings.warn(text, FitWarning, stacklevel=4)
        return None
    return np.repeat(np.arange(count), weights.astype(int) if weights.size else 1)
