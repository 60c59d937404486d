"""All that a fit was asked, kept so that it can be asked again with something added."""

import datetime
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from . import _native, _tables
from ._columns import label
from ._errors import SpecificationError
from ._running import to_json
from ._tables import Reading, Table, folded

LONE_DOT = re.compile(r"(?<![\w.])\.(?![\w.])")
FOLLOWERS = ("draws", "draw_group_effects", "loo", "loo_refits", "check", "marginal")
PRIOR_USAGE = (
    '`prior` gives each name a mean and an sd, as in {"dose": (0, 0.5)}, '
    'or is statements, as in ["slopes ~ normal(0, 1)"]'
)


def texts(keyword: str, given: Any) -> list[str] | None:
    """One value stands for a list of it."""
    if given is None:
        return None
    if isinstance(given, Mapping | set | bytes):
        raise SpecificationError(
            f"`{keyword}` takes one value or a list, and not a {type(given).__name__}"
        )
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    return [label(it) for it in (given if is_list else [given])]


def priors(given: Any) -> dict[str, Any]:
    """The two fields of the Rust part: normal priors on single coefficients, and statements."""
    if not isinstance(given, Mapping):
        statements = [given] if isinstance(given, str) else given
        if statements is None:
            return {}
        if isinstance(statements, Sequence) and all(isinstance(it, str) for it in statements):
            return {"priors": list(statements)}
        raise SpecificationError(PRIOR_USAGE)
    laws = {name: law for name, law in given.items() if isinstance(law, str)}
    pairs = ((name, pair) for name, pair in given.items() if name not in laws)
    try:
        normal = [{"name": name, "mean": mean, "sd": sd} for name, (mean, sd) in pairs]
    except (TypeError, ValueError):
        raise SpecificationError(PRIOR_USAGE) from None
    return {"prior": normal, "priors": [f"{name} ~ {law}" for name, law in laws.items()]}


def column_filter(formula: str, others: Iterable[object]) -> Callable[[str], bool]:
    """Tells whether a fit may read a column. The rest can hold anything."""
    names = {folded(str(name)) for name in [*_native.formula_columns(formula), *others]}
    has_dot = LONE_DOT.search(re.sub("`.*?`", "x", formula)) is not None
    return lambda name: has_dot or folded(name) in names


def ordered_response(formula: str, table: Table) -> list[str] | None:
    """The categories of the response that occur, if it is a column that orders them."""
    response = folded(formula.partition("~")[0].strip().strip("`"))
    for name, cells in table.source[1] if isinstance(table.source[1], list) else []:
        if name in table.ordered and folded(name) == response and isinstance(cells, tuple):
            levels, codes, _ = cells
            return [
                levels[code]
                for code in np.unique(np.frombuffer(codes, "<u4"))
                if code < len(levels)
            ]
    return None


@dataclass(frozen=True)
class Request:
    specification: dict[str, Any]
    """In the fields of the Rust part."""
    source: _tables.Source
    library: str
    reading: dict[str, Any]
    """How a file of rows to predict is read."""
    manner: dict[str, Any]
    """The keywords that change no number."""
    zones: dict[str, datetime.tzinfo] | None = None
    """On whose clock each column's times were read. Pickles of format 1 read all in UTC."""
    level_types: dict[str, str] = field(default_factory=dict)
    predicted: dict[str, Any] = field(default_factory=dict)
    """How the rows of the keyword `predict` are labelled."""
    fitted: dict[str, Any] = field(default_factory=dict)
    """How those of the data are."""

    def new_rows(self, data: Any, sheet: object) -> Table:
        others = [self.specification.get(it) for it in ("weights", "precision_weights")]
        keywords = to_json({**self.reading, "sheet": None if sheet is None else str(sheet)})
        is_used = column_filter(self.specification["formula"], others)
        reading = Reading(keywords, is_used, self.reading.get("also_na") or (), self._zone_of)
        table = _tables.read(data, reading)
        return table if hasattr(data, "columns") else replace(table, library=self.library)

    def _zone_of(self, name: str) -> datetime.tzinfo | None:
        if self.zones is None:
            return datetime.timezone.utc
        near = (zone for other, zone in self.zones.items() if folded(other) == folded(name))
        return self.zones.get(name) or next(near, None)

    def predicting(self, table: Table) -> "Request":
        return replace(self, predicted={"library": table.library, **_plain(table.index)})

    def predicted_index(self) -> Any:
        return _index(self.predicted)

    def labelled_like(self, table: Table) -> "Request":
        return replace(self, fitted=_plain(table.index))

    def index_at(self, lines: Sequence[int]) -> Any:
        """The labels of some fitted rows. A table in memory counts its lines from 1."""
        index, places = _index(self.fitted), np.asarray(lines) - 1
        if index is not None:
            return index[places]
        return list(lines) if isinstance(self.source[0], str) else places

    def again(self, **changes: Any) -> dict[str, Any]:
        """The specification without all that follows a fit."""
        return self.specification | dict.fromkeys(FOLLOWERS) | changes

    def with_seed(self, seed: int) -> "Request":
        """It holds only plain values, whatever types the keywords had."""
        specification = json.loads(to_json({**self.specification, "seed": seed}))
        return replace(self, specification=specification)


def _plain(index: Any) -> dict[str, Any]:
    """An index of pandas, in values that any release of it can unpickle."""
    return {} if index is None else {"labels": index.tolist(), "names": list(index.names)}


def _index(plain: Mapping[str, Any]) -> Any:
    if "labels" not in plain:
        return None
    import pandas as pd

    labels, names = plain["labels"], plain["names"]
    if len(names) > 1:
        return pd.MultiIndex.from_tuples(labels, names=names)
    return pd.Index(labels, name=names[0], tupleize_cols=False)
