"""All that a fit was asked, kept so that it can be asked again with something added."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native, _tables
from ._columns import label
from ._errors import SpecificationError
from ._running import to_json
from ._tables import Table, folded

LONE_DOT = re.compile(r"(?<![\w.])\.(?![\w.])")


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


def priors(given: Any) -> list[dict[str, Any]] | None:
    try:
        return (
            None
            if given is None
            else [{"name": name, "mean": mean, "sd": sd} for name, (mean, sd) in given.items()]
        )
    except (AttributeError, TypeError, ValueError):
        raise SpecificationError(
            '`prior` gives each name a mean and an sd, as in {"dose": (0, 0.5)}'
        ) from None


def column_filter(formula: str, weights: object) -> Callable[[str], bool]:
    """Tells whether a fit may read a column. The others can hold anything."""
    names = {folded(name) for name in [*_native.formula_columns(formula), str(weights)]}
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

    def new_rows(self, data: Any, sheet: object) -> Table:
        is_used = column_filter(self.specification["formula"], None)
        return _tables.read(
            data, is_used, to_json({**self.reading, "sheet": None if sheet is None else str(sheet)})
        )

    def with_seed(self, seed: int) -> "Request":
        """It holds only plain values, whatever types the keywords had."""
        specification = json.loads(to_json({**self.specification, "seed": seed}))
        return Request(specification, self.source, self.library, self.reading, self.manner)
