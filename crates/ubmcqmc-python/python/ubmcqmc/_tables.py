"""From what a user passes as a table to what the Rust part takes, and back to a data frame."""

import os
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _columns
from ._columns import Cells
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


def folded(name: str) -> str:
    """A formula finds a column whatever its case, its accents' spelling or a leading #."""
    return unicodedata.normalize("NFC", name).lstrip("# ").strip().casefold()


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def read(data: Any, is_used: Callable[[str], bool], reading: str) -> Table:
    """Takes a copy, so that later changes to `data` cannot reach a result."""
    if is_path(data):
        path = Path(data).expanduser()
        return Table((_columns.label(path), path.read_bytes(), reading))
    if isinstance(data, Mapping):
        return _of_columns(data.items(), is_used, "pandas")

    import narwhals as nw

    try:
        frame = nw.from_native(data, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise DataError("two columns have the same name; rename one") from None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(
            f"a table is a data frame, a dict of columns or a path, and not {type(data).__name__}"
        )
    library = "polars" if frame.implementation.is_polars() else "pandas"
    return _of_columns(((it.name, it.to_native()) for it in frame.iter_columns()), is_used, library)


def _of_columns(
    given: Iterable[tuple[Any, Any]], is_used: Callable[[str], bool], library: str
) -> Table:
    columns: list[tuple[str, Cells | None]] = []
    lengths, ordered = {}, []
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
        cells, is_ordered = _cells(name, values) if is_used(name) else (None, False)
        columns.append((name, cells))
        ordered += [name] * is_ordered
    if len(lengths) > 1:
        (first, one), (second, other) = list(lengths.items())[:2]
        raise DataError(
            f"column `{one}` has {first} values and `{other}` has {second}; "
            "give each a value for every row"
        )
    return Table((max(lengths, default=0), columns), library, tuple(ordered))


def _cells(name: str, values: Any) -> tuple[Cells, bool]:
    """Also tells whether they are categories from low to high."""
    if isinstance(values, np.ndarray):
        return _columns.of_array(name, values), False
    dtype = getattr(values, "dtype", None)
    if dtype is None and isinstance(values, Sequence):
        return _columns.of_values(name, values), False
    # A categorical of pandas and an enum of Polars have an order. A categorical of Polars has none.
    order = getattr(dtype, "categories", None)
    if hasattr(order, "to_list") and type(dtype).__name__ != "Categorical":
        return _columns.labels(list(values), order.to_list()), getattr(dtype, "ordered", True)  # type: ignore[union-attr]
    if isinstance(dtype, np.dtype):
        return _columns.of_array(name, np.asarray(values)), False

    import narwhals as nw

    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return _columns.of_values(name, list(values)), False
    if (series.dtype.is_float() or series.dtype.is_integer()) and not series.null_count():
        return _columns.of_array(name, series.to_numpy()), False
    return _columns.of_values(name, series.to_list()), False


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
