"""Columns mean what they mean in their own library."""

import datetime
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
import ubmcqmc

Y = [1.0, 3.0, 2.0, 5.0, 4.0, 7.0, 5.0, 9.0, 8.0, 7.0, 12.0, 9.0]
DOSES = ["low", "mid", "high"] * 4
ORDER = ["none", "low", "mid", "high"]
DAYS = [datetime.date(2024, 1, 1) + datetime.timedelta(days) for days in range(12)]


def means(formula: str, data: Any, **keywords: Any) -> dict[str, float]:
    fit = ubmcqmc.fit(formula, data, flat_prior=True, tolerance=0.05, seed=1, **keywords)
    return {it["name"]: it["mean"] for it in fit.to_dict()["parameters"]}


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"y": Y, "d": pd.Categorical(DOSES, ORDER)}),
        pl.DataFrame({"y": Y, "d": pl.Series(DOSES, dtype=pl.Enum(ORDER))}),
        {"y": Y, "d": pd.Categorical(DOSES, ORDER)},
    ],
)
def test_the_first_category_that_occurs_is_the_baseline(table: Any) -> None:
    found = means("y ~ d", table)
    assert list(found) == ["(Intercept)", "d[mid]", "d[high]", "sigma2"]
    assert found["d[high]"] == pytest.approx(np.mean(Y[2::3]) - np.mean(Y[::3]))


def test_only_an_ordered_response_is_ordinal() -> None:
    assert list(means("d ~ 1", {"d": pd.Categorical(DOSES, ORDER, ordered=True)})) == [
        "cut[low|mid]",
        "cut[mid|high]",
    ]
    for unordered in (pd.Categorical(DOSES), pl.Series(DOSES, dtype=pl.Categorical)):
        with pytest.raises(ubmcqmc.DataError, match="`levels`"):
            means("d ~ 1", {"d": unordered}, family="ordinal")


@pytest.mark.parametrize(
    "column",
    [
        [np.nan, *range(1, 12)],
        [None, *map(Decimal, range(1, 12))],
        pd.array([None, *range(1, 12)], dtype="Int64"),
        pd.Series([pd.NA, *range(1, 12)], dtype=object),
        pl.Series([np.nan, *range(1, 12)], dtype=pl.Float32),
        pl.Series([None, *range(1, 12)], dtype=pl.UInt8),
        np.ma.array(range(12), mask=[True] + [False] * 11),
    ],
)
def test_each_kind_of_missing_value_drops_its_row(column: Any) -> None:
    with pytest.warns(ubmcqmc.FitWarning, match="dropped 1 of 12"):
        assert means("y ~ x", {"y": Y, "x": column})["x"] == pytest.approx(
            np.polyfit(range(1, 12), Y[1:], 1)[0]
        )


@pytest.mark.parametrize(
    "column",
    [
        DAYS,
        np.array(DAYS, "M8[ns]"),
        pd.Series(pd.to_datetime(DAYS, utc=True)).dt.tz_convert("Etc/GMT-3"),
        pl.Series(DAYS),
    ],
)
def test_dates_count_in_days(column: Any) -> None:
    slope = means("y ~ as.numeric(day)", {"y": Y, "day": column})["as.numeric(day)"]
    assert slope == pytest.approx(np.polyfit(range(12), Y, 1)[0])


def test_booleans_text_and_long_codes_stay_what_they_are() -> None:
    table = pd.DataFrame(
        {
            "y": Y,
            "b": [True, False] * 6,
            "t": ["NA", "01", "1"] * 4,
            "id": [2**60] * 6 + [2**60 + 1] * 6,
        }
    )
    assert list(means("y ~ b + t + factor(id)", table))[1:-1] == [
        "b[True]",
        "t[1]",
        "t[NA]",
        f"factor(id)[{2**60 + 1}]",
    ]
    assert means("I(y > 6) ~ 1", table) == means("high ~ 1", {"high": np.array(Y) > 6})


def test_a_column_that_is_not_used_may_hold_anything() -> None:
    table = pd.DataFrame({"y": Y, "lists": [[1]] * 12, 7: pd.to_timedelta(Y, "D")})
    assert means("y ~ 1", table)["(Intercept)"] == pytest.approx(np.mean(Y))
    with pytest.raises(ubmcqmc.DataError, match="`lists` holds values of the type list"):
        means("y ~ .", table)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"y": Y, "x": [1, 2]}, "`y` has 12 values and `x` has 2"),
        ({"y": Y, "x": 3}, "`x` is one int"),
        ({"y": Y, "x": np.ones((12, 2))}, "2 dimensions"),
        ({"y": Y, "x": [*Y[1:], "8O"]}, "row 12 has '8O'"),
        ({"y": Y, "x": [*Y[1:], np.inf]}, "infinite in row 12"),
        ({"y": Y, "xx": Y}, "no column `x`"),
        ({"y": Y, "x": np.arange(12).astype("m8[ns]")}, "timedelta"),
        (pd.DataFrame({"y": [], "x": []}), "no rows|empty"),
        (pd.DataFrame([[1, 2, 3]], columns=["y", "x", "x"]), "same name"),
    ],
)
def test_an_unsound_table_is_refused_with_its_cause(table: Any, expected: str) -> None:
    with pytest.raises(ubmcqmc.DataError, match=expected):
        means("y ~ x", table)
