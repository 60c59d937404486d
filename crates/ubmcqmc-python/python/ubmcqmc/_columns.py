"""One column, as the Rust part takes it."""

import datetime
import decimal
import numbers
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._errors import DataError
from ._series import Series

Labels: TypeAlias = tuple[list[str], bytes, bool]
"""The levels, each row's place among them, and whether their order counts."""

Cells: TypeAlias = bytes | Labels | list[int | None] | str
"""Doubles, labels, whole numbers that a double cannot hold, or why a model cannot use them."""

LARGEST_EXACT = 2**53
MISSING_CODE = 2**32 - 1


@dataclass(frozen=True)
class Column:
    cells: Cells
    level_type: str | None = None
    """The name of int, float or bool, if its values all are one."""
    zone: datetime.tzinfo | None = None
    """The one on whose clock its times are read."""


def convert(
    name: str, series: Series, zone: datetime.tzinfo | None, missing: Collection[str]
) -> Column:
    """Times with a zone are read in `zone`, or else in that of the first."""
    values = series.values
    if isinstance(values, np.ndarray):
        if values.ndim != 1:
            raise DataError(
                f"column `{name}` has {values.ndim} dimensions; give one value for each row"
            )
        kind = values.dtype.kind
        if kind == "f":
            values = _widened(values)
        is_exact = kind == "f" or (
            kind in "iu" and not (abs(values.astype(float)) >= LARGEST_EXACT).any()
        )
        if is_exact and not missing:
            doubles = np.ma.filled(values.astype("<f8"), np.nan)
            return Column(doubles.tobytes(), "float" if kind == "f" else "int")
        # At a finer unit, NumPy would give plain numbers.
        values = (values.astype(f"{kind}8[us]") if kind in "mM" else values).tolist()
    values = _with_none(values)
    if missing:
        values = [None if label(it) in missing else it for it in values]
    zone = zone or next((it.tzinfo for it in values if _is_zoned(it)), None)
    types = set(map(type, values)) - {type(None)}
    if series.categories is not None:
        return Column(_labels(values, series.categories, zone), _level_type(types), zone)
    if "number" not in {_kind(name, it) for it in types}:
        return Column(_labels(values, None, zone), _level_type(types), zone)
    return Column(_numbers(name, values, types), _level_type(types))


def _widened(values: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """A narrow float stands for its shortest decimal, so that 0.2 stays 0.2."""
    if values.dtype.itemsize >= 8:
        return values
    distinct, places = np.unique(np.ma.filled(values, np.nan), return_inverse=True)
    widened: np.ndarray[Any, Any] = distinct.astype(str).astype(float)[places]
    return widened


def as_double(value: Any) -> float:
    return float(str(value) if isinstance(value, np.float16 | np.float32) else value)


def _level_type(types: Collection[type]) -> str | None:
    kinds = {"bool": (bool, np.bool_), "int": (int, np.integer), "float": (float, np.floating)}
    return next(
        (name for name, of in kinds.items() if all(issubclass(it, of) for it in types)), None
    )


def _numbers(name: str, values: Sequence[Any], types: Collection[type]) -> Cells:
    if any(_kind(name, it) != "number" for it in types):
        row, odd = next(
            (row, it)
            for row, it in enumerate(values, 1)
            if it is not None and _kind(name, type(it)) != "number"
        )
        raise DataError(
            f"column `{name}` holds numbers, but row {row} has {odd!r}; "
            "correct that cell, or make the whole column text"
        )
    if all(issubclass(it, numbers.Integral) for it in types):
        if max(abs(int(it)) for it in values if it is not None) >= 2**127:
            raise DataError(
                f"column `{name}` has a whole number of over 38 digits; make it a float, or text"
            )
        return [None if it is None else int(it) for it in values]
    return np.array([np.nan if it is None else as_double(it) for it in values], "<f8").tobytes()


def _labels(
    values: Sequence[Any], order: Sequence[Any] | None, zone: datetime.tzinfo | None
) -> Labels:
    """Categories, which sort as text unless they have an `order`."""
    if zone is not None:
        values = [_on_clock(it, zone) for it in values]
        order = order and [_on_clock(it, zone) for it in order]
    distinct = [it for it in dict.fromkeys(values) if it is not None] if order is None else order
    places = {value: place for place, value in enumerate(distinct)}
    codes = np.fromiter((places.get(it, MISSING_CODE) for it in values), "<u4", len(values))
    return [label(it) for it in distinct], codes.tobytes(), order is not None


def _is_zoned(value: object) -> bool:
    return isinstance(value, datetime.datetime) and value.tzinfo is not None


def _on_clock(value: Any, zone: datetime.tzinfo) -> Any:
    """The hour that a clock repeats in autumn keeps its offset the second time."""
    if not _is_zoned(value):
        return value
    # By way of UTC, since a time that is in the zone already may not know its fold.
    instant = datetime.datetime.combine(value.date(), value.time(), datetime.timezone.utc)
    local = (instant - value.utcoffset()).astimezone(zone)
    return local.isoformat(" ") if local.fold else label(local)


def label(value: object) -> str:
    """A value as a file would spell it. A time is what its own clock shows."""
    if isinstance(value, np.datetime64):
        value = value.astype("M8[us]").item()
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(as_double(value)))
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
