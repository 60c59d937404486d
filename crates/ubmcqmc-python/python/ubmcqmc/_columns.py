"""One column, as the Rust part takes it."""

import datetime
import decimal
import numbers
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ._errors import DataError

Labels: TypeAlias = tuple[list[str], bytes, bool]
"""The levels, each row's place among them, and whether their order counts."""

Cells: TypeAlias = bytes | Labels | list[int | None]
"""Doubles, labels, or whole numbers that a double cannot hold."""

LARGEST_EXACT = 2**53
MISSING_CODE = 2**32 - 1


def of_array(name: str, values: np.ndarray[Any, Any]) -> Cells:
    if values.ndim != 1:
        raise DataError(
            f"column `{name}` has {values.ndim} dimensions; give one value for each row"
        )
    kind = values.dtype.kind
    is_exact = kind == "f" or (
        kind in "iu" and not (abs(values.astype(float)) >= LARGEST_EXACT).any()
    )
    if is_exact:
        return np.ma.filled(values.astype("<f8"), np.nan).tobytes()
    if kind in "mM":
        # At a finer unit, NumPy would give plain numbers.
        values = values.astype(f"{kind}8[us]")
    return of_values(name, values.tolist())


def of_values(name: str, given: Sequence[Any]) -> Cells:
    values = _with_none(given)
    kinds = {_kind(name, kind) for kind in set(map(type, values)) - {type(None)}}
    if "number" not in kinds:
        return labels(values, None)
    if len(kinds) > 1:
        row, odd = next(
            (row, it)
            for row, it in enumerate(values, 1)
            if it is not None and _kind(name, type(it)) != "number"
        )
        raise DataError(
            f"column `{name}` holds numbers, but row {row} has {odd!r}; "
            "correct that cell, or make the whole column text"
        )
    present = [it for it in values if it is not None]
    if all(isinstance(it, numbers.Integral) for it in present):
        if max(map(abs, present)) >= 2**127:
            raise DataError(
                f"column `{name}` has a whole number of over 38 digits; make it a float, or text"
            )
        return [None if it is None else int(it) for it in values]
    return np.array([np.nan if it is None else float(it) for it in values], "<f8").tobytes()


def labels(given: Sequence[Any], order: Sequence[Any] | None) -> Labels:
    """Categories, which sort as text unless they have an `order`."""
    values = _with_none(given)
    distinct = [it for it in dict.fromkeys(values) if it is not None] if order is None else order
    places = {value: place for place, value in enumerate(distinct)}
    codes = np.fromiter((places.get(it, MISSING_CODE) for it in values), "<u4", len(values))
    return [label(it) for it in distinct], codes.tobytes(), order is not None


def label(value: object) -> str:
    """A value as a file would spell it."""
    if isinstance(value, np.datetime64):
        value = value.astype("M8[us]").item()
    if isinstance(value, datetime.datetime):
        if value.tzinfo is not None:
            value = value.astimezone(datetime.UTC).replace(tzinfo=None)
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    # Rust takes only valid Unicode.
    return str(value).encode(errors="backslashreplace").decode()


def _with_none(values: Sequence[Any]) -> list[Any]:
    """Puts None for each way of saying that a value is missing."""
    not_available = getattr(sys.modules.get("pandas"), "NA", None)
    # NaN and NaT differ from themselves. An array in a cell gives no truth value.
    return [
        None if it is not_available or (it != it) is True or (it != it) is np.True_ else it
        for it in values
    ]


def _kind(name: str, kind: type) -> str:
    if issubclass(kind, str | bool | np.bool_ | datetime.date | datetime.time | np.datetime64):
        return "label"
    if issubclass(kind, numbers.Real | decimal.Decimal) and not issubclass(kind, np.timedelta64):
        return "number"
    raise DataError(
        f"column `{name}` holds values of the type {kind.__name__}; "
        "convert them to numbers or text, or leave the column out"
    )
