"""From what a user passes as a table to what the Rust part takes, and back to a data frame."""

import datetime
import os
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _columns, _series
from ._columns import Cells, Column
from ._errors import DataError

Source: TypeAlias = tuple[str, bytes, str] | tuple[int, list[tuple[str, Cells | None]]]
"""A file's name, bytes and reading keywords, or a number of rows with the columns.

A column that is not used has no cells.
"""


@dataclass(frozen=True)
class Table:
    source: Source
    library: str = "pandas"
    """The one whose frames the user gets back."""
    ordered: tuple[str, ...] = ()
    """The columns whose categories run from low to high."""
    zones: dict[str, datetime.tzinfo] = field(default_factory=dict)
    level_types: dict[str, str] = field(default_factory=dict)
    index: Any = None
    """That of pandas, if the rows have one."""


@dataclass(frozen=True)
class Reading:
    file_keywords: str
    """As JSON."""
    is_used: Callable[[str], bool]
    missing: Collection[str]
    """The labels of further values that are missing."""
    zone_of: Callable[[str], datetime.tzinfo | None] = lambda _: None


def folded(name: str) -> str:
    """A formula finds a column whatever its case, its accents' spelling or a leading #."""
    return unicodedata.normalize("NFC", name).lstrip("# ").strip().casefold()


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def read(data: Any, reading: Reading) -> Table:
    """Takes a copy, so that later changes to `data` cannot reach a result."""
    if is_path(data):
        path = Path(data).expanduser()
        return Table((_columns.label(path), path.read_bytes(), reading.file_keywords))
    if isinstance(data, Mapping):
        columns, index = _aligned(data, reading.is_used)
        return _of_columns(columns, reading, "pandas", index)
    # Narwhals refuses repeated names, which do no harm unless the model uses them.
    if _is_of_pandas(data, "DataFrame"):
        return _of_columns(data.items(), reading, "pandas", data.index)
    if hasattr(data, "column_names") and hasattr(data, "columns"):
        return _of_columns(zip(data.column_names, data.columns, strict=True), reading, "pandas")

    import narwhals as nw

    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(
            f"a table is a data frame, a dict of columns or a path, and not {type(data).__name__}"
        )
    library = "polars" if frame.implementation.is_polars() else "pandas"
    return _of_columns(((it.name, it.to_native()) for it in frame.iter_columns()), reading, library)


def _is_of_pandas(value: object, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def _aligned(
    data: Mapping[Any, Any], is_used: Callable[[str], bool]
) -> tuple[Iterable[tuple[Any, Any]], Any]:
    """Pairs series by their labels, in the order of the first. Also returns its index."""
    used = {key: it for key, it in data.items() if is_used(_columns.label(key))}
    series = {key: it for key, it in used.items() if _is_of_pandas(it, "Series")}
    if not series:
        return data.items(), None
    first, index = next((key, it.index) for key, it in series.items())
    others = {key: it for key, it in series.items() if not it.index.equals(index)}
    for key, it in others.items():
        is_shuffled = it.index.is_unique and len(it) == len(index) and it.index.isin(index).all()
        if not is_shuffled or len(series) < len(used):
            raise DataError(
                f"the series `{first}` and `{key}` have different indexes, so their rows cannot "
                "be paired; join them in one frame, or give .to_numpy() to pair them by position"
            )
    return {**data, **{key: it.reindex(index) for key, it in others.items()}}.items(), index


def _of_columns(
    given: Iterable[tuple[Any, Any]], reading: Reading, library: str, index: Any = None
) -> Table:
    columns: list[tuple[str, Cells | None]] = []
    lengths, ordered, zones, level_types = {}, [], {}, {}
    for key, values in given:
        name = _columns.label(key)
        if (
            isinstance(values, str | bytes | Mapping | set)
            or not hasattr(values, "__len__")
            or getattr(values, "ndim", 1) == 0
        ):
            raise DataError(
                f"column `{name}` is one {type(values).__name__}; "
                "give a list or an array with a value for each row"
            )
        lengths[len(values)] = name
        if not reading.is_used(name):
            columns.append((name, None))
            continue
        series = _series.plain(values)
        try:
            column = _columns.convert(name, series, reading.zone_of(name), reading.missing)
        except DataError as error:
            # Only the Rust part knows whether a formula with a dot keeps this column.
            column = Column(_columns.label(error))
        columns.append((name, column.cells))
        ordered += [name] * series.is_ordered
        if column.zone is not None:
            zones[name] = column.zone
        if column.level_type is not None:
            level_types[name] = column.level_type
    if len(lengths) > 1:
        (first, one), (second, other) = list(lengths.items())[:2]
        raise DataError(
            f"column `{one}` has {first} values and `{other}` has {second}; "
            "give each a value for every row"
        )
    source = (max(lengths, default=0), columns)
    return Table(source, library, tuple(ordered), zones, level_types, index)


def to_frame(columns: Mapping[str, Sequence[Any]], library: str, index: Any = None) -> Any:
    """In pandas, `index` names the column that becomes the index, or else labels the rows."""
    if library == "polars":
        import polars as pl

        return pl.DataFrame(dict(columns)).with_columns(
            pl.selectors.by_dtype(pl.Null).cast(pl.Float64)
        )

    import pandas as pd

    frame = pd.DataFrame(
        {name: [np.nan if it is None else it for it in values] for name, values in columns.items()}
    )
    if index is None:
        return frame
    return frame.set_index(index) if isinstance(index, str) else frame.set_axis(index)
