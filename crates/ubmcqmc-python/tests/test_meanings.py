"""New rows mean what the fit's rows meant, and results come back in the user's terms."""

import datetime
import pickle
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import ubmcqmc

Y = [1.0, 3.0, 2.0, 5.0, 4.0, 7.0, 5.0, 9.0, 8.0, 7.0, 12.0, 9.0]
X = [0.1, 0.2, 0.3] * 4
CODES = [30, 10, 20] * 4
QUICK: dict[str, Any] = {"flat_prior": True, "tolerance": 0.05, "seed": 1}


def fit(formula: str, data: Any, **keywords: Any) -> ubmcqmc.Fit:
    return ubmcqmc.fit(formula, data, **(QUICK | keywords))


def means(formula: str, data: Any, **keywords: Any) -> dict[str, float]:
    return {it["name"]: it["mean"] for it in fit(formula, data, **keywords).to_dict()["parameters"]}


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([2, 0, 1]),
        pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("a", 1)], names=["u", "v"]),
        pd.DatetimeIndex(["2024-03-02", "2024-03-01", "2024-03-03"], name="day"),
    ],
)
def test_predictions_keep_the_index_of_their_rows(index: Any) -> None:
    new = pd.DataFrame({"x": [0.3, 0.1, 0.2]}, index=index)
    fitted = pickle.loads(pickle.dumps(fit("y ~ x", {"y": Y, "x": X}, predict=new)))
    for found in (fitted.predict(), fitted.predict(new), fitted.predict(dict(new))):
        assigned = new.assign(mean=found["mean"])
        assert assigned["mean"].to_numpy() == pytest.approx(
            np.polyval(np.polyfit(X, Y, 1), new["x"])
        )
        assert found.index.names == index.names


def dictionary(is_ordered: bool) -> Any:
    places = pa.array([0, 1, 2] * 4, pa.int8())
    return pa.DictionaryArray.from_arrays(places, pa.array([30, 10, 20]), ordered=is_ordered)


@pytest.mark.parametrize(
    "make",
    [
        lambda column: {"y": Y, "k": column},
        lambda column: pa.table({"y": Y, "k": pa.chunked_array([column[:5], column[5:]])}),
        lambda column: pa.table({"y": Y, "k": column}).to_pandas(types_mapper=pd.ArrowDtype),
    ],
)
def test_an_arrow_dictionary_is_a_categorical(make: Any) -> None:
    for formula, is_ordered in (("y ~ k", False), ("k ~ 1", True)):
        categorical = pd.Categorical(CODES, [30, 10, 20], ordered=is_ordered)
        found = means(formula, make(dictionary(is_ordered)))
        assert found == means(formula, {"y": Y, "k": categorical})
        assert list(found)[1] == ("cut[10|20]" if is_ordered else "k[10]")


@pytest.mark.parametrize(
    "column",
    [
        np.array(X, np.float32),
        np.array(X, np.float16),
        list(np.array(X, np.float32)),
        pd.array(X, "Float32"),
        pl.Series(X, dtype=pl.Float32),
        pa.array(X, pa.float32()),
        pd.Categorical(np.array(X, np.float32)),
    ],
)
def test_a_narrow_float_is_its_shortest_decimal(column: Any) -> None:
    is_categorical = isinstance(column, pd.Categorical)
    for formula in ["y ~ factor(x)"] + ["y ~ I(x > 0.2)"] * (not is_categorical):
        assert means(formula, {"y": Y, "x": column}) == means(formula, {"y": Y, "x": X})


@pytest.mark.parametrize(
    "column", [pl.Series([None, *X[1:]], dtype=pl.Float32), pd.array([None, *X[1:]], "Float32")]
)
def test_it_is_so_beside_a_missing_value_too(column: Any) -> None:
    with pytest.warns(ubmcqmc.FitWarning, match="dropped 1"):
        assert "factor(x)[0.2]" in means("y ~ factor(x)", {"y": Y, "x": column})


def test_series_are_paired_by_their_labels_or_refused() -> None:
    y, x = pd.Series(Y), pd.Series(X)
    assert means("y ~ x", {"y": y, "x": x[::-1]}) == means("y ~ x", {"y": Y, "x": X})
    for table in ({"y": y, "x": x.set_axis(range(1, 13))}, {"y": y, "x": x[::-1], "z": CODES}):
        with pytest.raises(ubmcqmc.DataError, match="different indexes"):
            means("y ~ .", table)


def test_a_zoned_time_is_read_on_its_own_clock_in_new_rows_too() -> None:
    days = pd.to_datetime(["2024-03-01", "2024-03-02"] * 6).tz_localize("Asia/Tokyo")
    table = pd.DataFrame({"y": Y, "day": days})
    for data in (table, pl.from_pandas(table)):
        assert "day[2024-03-02]" in means("y ~ day", data)
    fitted = pickle.loads(pickle.dumps(fit("y ~ I(day >= '2024-03-02')", table)))
    found = fitted.predict(pd.DataFrame({"day": days[:2].tz_convert("America/Lima")}))["mean"]
    assert found.to_numpy() == pytest.approx([np.mean(Y[::2]), np.mean(Y[1::2])])


def test_the_hour_that_a_clock_repeats_is_two_levels() -> None:
    zone = ZoneInfo("Europe/Berlin")
    times = [datetime.datetime(2024, 10, 27, 2, 30, tzinfo=zone, fold=it) for it in (0, 1)]
    assert "t[2024-10-27 02:30:00+01:00]" in means("y ~ t", {"y": Y, "t": times * 6})


def test_a_number_is_no_label_that_is_spelt_otherwise() -> None:
    fitted = fit("y ~ (1 | g)", {"y": Y, "g": ["007", "8", "A"] * 4})
    assert fitted.predict({"g": [8.0, 9]})["new_levels"].tolist() == ["", "g"]
    assert fitted.predict({"g": ["7"]})["new_levels"].tolist() == ["g"]
    with pytest.raises(ubmcqmc.DataError, match='may not be the label "007"'):
        fitted.predict({"g": [7]})


def test_a_pickled_result_reads_new_rows_as_it_read_its_file(tmp_path: Path) -> None:
    (tmp_path / "data.csv").write_text("x;y\n" + "1.000;1,5\n2.000;2,5\n3.000;3\n3.000;4\n" * 2)
    (tmp_path / "new.csv").write_text("x\n1.500\n")
    fitted = pickle.loads(pickle.dumps(fit("y ~ x", tmp_path / "data.csv")))
    assert fitted.predict(tmp_path / "new.csv")["mean"][0] == pytest.approx(2)
    assert fitted.predict({"x": [1.5]})["mean"][0] == pytest.approx(0.5015)


def test_a_result_that_was_pickled_in_format_2_still_opens_and_predicts() -> None:
    """It was fitted to two days in Tokyo, with rows to predict that are named b and a."""
    fitted = pickle.loads((Path(__file__).parent / "format-2.pickle").read_bytes())
    assert fitted.predict()["mean"].round(2).to_dict() == {"b": 6.67, "a": 5.33}
    new = {"day": [datetime.datetime(2024, 3, 1, 15, tzinfo=datetime.timezone.utc)]}
    assert fitted.predict(new)["mean"][0] == pytest.approx(np.mean(Y[1::2]))


def test_arviz_gets_every_parameter() -> None:
    table = {"y": Y, "chain": X, "draw": np.arange(12.0), "chain_": np.arange(12.0) ** 2}
    data = fit("y ~ chain + draw + chain_", table).to_arviz(draws=8)
    assert set(data.posterior) == {"(Intercept)", "chain__", "draw_", "chain_", "sigma2"}


def test_a_syntax_error_marks_its_place_on_lines_of_its_own() -> None:
    with pytest.raises(ubmcqmc.SpecificationError) as caught:
        fit("y ~ x +", {"y": Y, "x": X})
    assert str(caught.value).splitlines()[1:] == ["  y ~ x +", "         ^"]


def test_a_prior_and_a_contrast_take_the_spelling_of_the_formula() -> None:
    table = {"y": Y, "w": np.arange(1.0, 13), "k": CODES}
    fitted = fit("y ~ np.log(w) + C(k)", table, prior={"np.log(w)": (3, 2)})
    assert fitted.to_dict()["model"]["priors"][1]["statement"] == "log(w) ~ normal(3, 2)"
    found = fitted.contrast("C(k)[30] - C(k)[20]", "factor(k)[30] - factor(k)[20]")["mean"]
    assert found.iloc[0] == found.iloc[1]


def test_levels_come_back_with_the_type_of_their_column() -> None:
    table = pd.DataFrame({"y": Y, "k": CODES, "g": ["1", "2"] * 6})
    effects = fit("y ~ (1 | k)", table).group_effects()
    assert len(table.merge(effects, left_on="k", right_on="level")) == 12
    levels = fit("y ~ (1 | k) + (1 | g)", table).group_effects()["level"]
    assert levels.tolist() == [10, 20, 30, "1", "2"]


def test_a_column_that_a_dot_leaves_out_may_hold_anything() -> None:
    table = pd.DataFrame({"y": Y, "x": X, "wait": pd.to_timedelta(Y, "D")})
    expected = means("y ~ x", table)
    assert means("y ~ . - wait", table) == expected
    assert means("y ~ x", pd.concat([table, table["wait"]], axis=1)) == expected
    assert len(fit("y ~ .", table[["y", "x"]]).predict(table)) == 12


def test_advice_on_missing_values_works_for_a_frame() -> None:
    table = {"y": [-99, *map(int, Y[1:])]}
    with pytest.raises(ubmcqmc.DataError, match="`also_na`"):
        fit("y ~ 1", table, family="poisson")
    with pytest.warns(ubmcqmc.FitWarning, match="dropped 1 of 12"):
        assert fit("y ~ 1", table, family="poisson", also_na=-99).to_dict()["rows"] == 11
