"""From a column of any library to plain values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Series:
    values: np.ndarray[Any, Any] | Sequence[Any]
    categories: Sequence[Any] | None = None
    """In their own order, if the column is a categorical that has one."""
    is_ordered: bool = False
    """Whether they run from low to high."""


def plain(given: Any) -> Series:
    if isinstance(given, np.ndarray):
        return Series(given)
    dtype = getattr(given, "dtype", None)
    if dtype is None and isinstance(given, Sequence):
        return Series(given)
    if hasattr(getattr(dtype, "pyarrow_dtype", getattr(given, "type", None)), "index_type"):
        return _of_dictionary(given)
    if hasattr(dtype, "ordered"):
        categorical = getattr(given, "array", given)
        return _of_codes(categorical.codes, _items(categorical.categories), categorical.ordered)
    # An enum of Polars has an order, and its categorical has none.
    if type(dtype).__name__ == "Enum":
        return Series(list(given), dtype.categories.to_list(), True)  # type: ignore[union-attr]
    if isinstance(dtype, np.dtype):
        return Series(np.asarray(given))
    return _of_other(given)


def _items(given: Any) -> list[Any]:
    """A single-precision number keeps its type, which `tolist` would lose."""
    values = plain(given).values
    if isinstance(values, np.ndarray) and values.dtype.kind != "f":
        return list(given.tolist())
    return list(values)


def _of_codes(codes: Sequence[Any], categories: list[Any], is_ordered: bool) -> Series:
    values = [None if code is None or code < 0 else categories[code] for code in codes]
    return Series(values, [it for it in categories if it is not None], bool(is_ordered))


def _of_dictionary(given: Any) -> Series:
    """Arrow's categorical, on its own or inside pandas."""
    import pyarrow as pa  # type: ignore[import-untyped]

    array = given if isinstance(given, pa.Array | pa.ChunkedArray) else pa.array(given)
    is_ordered = array.type.ordered
    if isinstance(array, pa.ChunkedArray):
        array = array.unify_dictionaries().combine_chunks()
    return _of_codes(array.indices.to_pylist(), _items(array.dictionary), is_ordered)


def _of_other(given: Any) -> Series:
    import narwhals as nw

    if hasattr(given, "to_pylist") and not hasattr(given, "chunks"):
        import pyarrow as pa

        given = pa.chunked_array([given])
    elif type(given).__module__.startswith("pandas") and not hasattr(given, "iloc"):
        import pandas as pd

        given = pd.Series(given)
    series = nw.from_native(given, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return Series(list(given))
    if series.dtype.is_integer() and not series.null_count():
        return Series(series.to_numpy())
    if series.dtype.is_float():
        width = np.float32 if series.dtype == nw.Float32 else np.float64
        return Series(np.asarray(series.to_numpy(), width))
    return Series(series.to_list())
