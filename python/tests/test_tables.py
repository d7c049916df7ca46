"""Tables with text, categories and gaps are fitted as the command fits them."""

import gc
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score

from sqrtreg import SqrtRegressor, SqrtRegressorCV, _table, load, path
from sqrtreg._columns import columns_of

READERS = {
    "pandas": pd.read_csv,
    "objects": lambda file: pd.read_csv(file).astype(object),
    "nullable": lambda file: pd.read_csv(file, dtype_backend="numpy_nullable"),
    "arrow": lambda file: pd.read_csv(file, dtype_backend="pyarrow"),
    "polars": pl.read_csv,
}


@pytest.fixture
def houses(data):
    X, row = data[0], np.arange(80)
    return pd.DataFrame(
        {
            "id": row + 1,
            "size": X[:, 0],
            "zone": np.array(["north", "a, b", "süd"])[row % 3],
            "floor": row // 3 % 4,
            "pool": row % 2 == 0,
            "price": 3 * X[:, 0] + 4 * (row % 3) + 5 * (row // 3 % 4 == 2) + 6 * (row % 2) + 0.3 * X[:, 1],
        }
    )


@pytest.fixture
def gappy(houses):
    houses.loc[[3, 9], "size"] = houses.loc[[5, 20], "zone"] = houses.loc[[6, 30], "price"] = None
    return houses


def split(table, response="price"):
    return table[[name for name in table.columns if name != response]], table[response]


def assert_same_model(fitted, model):
    assert fitted.selected_ == pytest.approx({c["name"]: c["value"] for c in model["coefficients"]}, rel=1e-5)
    assert (len(fitted.coef_), fitted.details_["rows"]) == (model["columns"], model["rows"])


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("missing", ["drop", "mean", "keep"])
@pytest.mark.filterwarnings("ignore:in X.*left out")
def test_the_model_and_its_file_are_the_commands(reader, missing, gappy, command):
    gappy.to_csv("train.csv", index=False)
    expected = command("fit", "train.csv", "--response=price", f"--missing={missing}", "--categorical=floor")
    X, y = split(READERS[reader]("train.csv"))
    fitted = pickle.loads(pickle.dumps(SqrtRegressor(missing=missing, categorical="floor").fit(X, y)))
    assert_same_model(fitted, expected)
    assert {"size", "zone=süd", "floor=2", "pool=True"} <= fitted.selected_.keys()
    assert (fitted.feature_names_in_.tolist(), fitted.n_features_in_) == (list(X.columns), 5)
    assert any('"id"' in note and "identifier" in note for note in fitted.notes_)

    fitted.save("model.json")
    schema = json.loads(Path("model.json").read_text("utf-8"))["schema"]
    for ours, theirs in zip(schema["columns"], expected["schema"]["columns"], strict=True):
        assert ours.pop("means") == pytest.approx(theirs.pop("means"))
    assert schema == expected["schema"]
    scored = command("predict", "model.json", "train.csv")
    assert_allclose(fitted.predict(X[list(X.columns)[::-1]]), np.array(scored["predictions"], float))
    assert fitted.score(X, y) == pytest.approx(scored["r2"])


@pytest.mark.parametrize(
    "categorise",
    [
        lambda X: X.astype({"floor": "category"}),
        lambda X: X.astype({"floor": float}).astype({"floor": "category"}),
        lambda X: pl.from_pandas(X).with_columns(pl.col("floor").cast(pl.String).cast(pl.Categorical)),
        lambda X: pl.from_pandas(X).with_columns(pl.col("floor").cast(pl.String).cast(pl.Enum(list("32105")))),
    ],
)
def test_a_category_of_numbers_gives_indicators(categorise, houses):
    X, y = houses[["size", "floor"]], 5.0 * (houses["floor"] == 2) + 0.1 * houses["price"]
    fitted = SqrtRegressor().fit(categorise(X), y)
    assert "floor=2" in fitted.selected_
    assert fitted.selected_ == SqrtRegressor(categorical=[1]).fit(X, y).selected_
    assert_array_equal(fitted.predict(X), fitted.predict(categorise(X)))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_levels_that_are_numbers_keep_their_digits(frame):
    row = np.arange(60)
    X = {"dose": np.float32([0.1, 0.3, 2])[row % 3], "key": 2**60 + row % 4}
    fitted = SqrtRegressor(categorical=["dose", "key"]).fit(frame(X), (row % 3 == 1) + 2.0 * (row % 4 == 1))
    assert fitted.selected_.keys() == {"dose=0.3", f"key={2**60 + 1}"}
    doubles = X | {"dose": np.array([0.1, 0.3, 2])[row % 3]}
    assert_array_equal(fitted.predict(frame(doubles)), fitted.predict(frame(X)))


@pytest.mark.parametrize("convert", [lambda X: X, pl.from_pandas])
def test_dates_and_lists_are_skipped_with_a_note(convert, houses):
    X, y = split(houses)
    more = X.assign(sold=pd.to_datetime("2020-01-01") + pd.to_timedelta(X["floor"], "D"), rooms=[[1, 2]] * 80)
    fitted = SqrtRegressor().fit(convert(more), y)
    assert fitted.selected_ == SqrtRegressor().fit(X, y).selected_
    assert [sum(f'skipped "{name}"' in note for note in fitted.notes_) for name in ("sold", "rooms")] == [1, 1]
    by_date = SqrtRegressor(categorical="sold").fit(convert(more), y)
    assert any(name.startswith("sold=2020-01-03") for name in by_date.selected_)
    assert by_date.score(convert(more), y) > 0.95


def test_a_frame_of_numbers_keeps_every_column(houses):
    X, y = split(houses.drop(columns="zone"))
    assert len(SqrtRegressor().fit(X, y).coef_) == len(SqrtRegressor().fit(X.astype(object), y).coef_) == 4
    assert len(SqrtRegressor(ignore=["id", 2]).fit(X, y).coef_) == 2


def test_an_array_with_gaps(data):
    X, y = data
    X[4, 0] = np.nan
    with pytest.raises(ValueError, match="set missing to"):
        SqrtRegressor().fit(X, y)
    fitted, filled = SqrtRegressor(missing="mean").fit(X, y), np.where(np.isnan(X), np.nanmean(X[:, 0]), X)
    assert fitted.selected_ == pytest.approx(SqrtRegressor().fit(filled, y).selected_)
    assert_allclose(fitted.predict(X), filled @ fitted.coef_ + fitted.intercept_)
    assert not hasattr(fitted, "feature_names_in_")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r'row 4, column 2 \("size"\)(.|\n)*missing="keep" keeps 78 rows'),
        ({"missing": "guess"}, "missing must be one of"),
        ({"categorical": "flor"}, "categorical has 'flor'"),
        ({"ignore": [5]}, "ignore has 5"),
        ({"ignore": 1.5}, "ignore has 1.5"),
        ({"missing": "drop", "penalty_factors": [1] * 5}, "each of the 6 columns after encoding"),
    ],
)
def test_errors_use_pythons_names(options, message, gappy):
    with pytest.raises(ValueError, match=message):
        SqrtRegressor(**options).fit(*split(gappy))


def test_a_sparse_matrix_is_no_table(data):
    with pytest.raises(ValueError, match="X is sparse"):
        SqrtRegressor(categorical=0).fit(sp.csr_array(data[0]), data[1])


def test_weights_labels_and_splits_lose_the_rows_with_gaps(gappy):
    X, y = split(gappy)
    whole, row = gappy.notna().all(axis=1).to_numpy(), np.arange(80)
    weights, labels = 1 + row % 3, np.where(whole, row // 2, None)
    for options, rows in [({}, {"groups": labels}), ({}, {"cluster": labels}), ({"rule": "1se"}, {})]:
        ours = SqrtRegressorCV(missing="drop", **options).fit(X, y, weights, **rows)
        kept = {name: values[whole] for name, values in rows.items()}
        assert_allclose(ours.mse_, SqrtRegressorCV(**options).fit(X[whole], y[whole], weights[whole], **kept).mse_)
    given = [(row[:50], row[50:]), (row[30:], row[:30]), (row[10:], [3, 9])]
    kept = [(row[whole] < 50, row[whole] >= 50), (row[whole] >= 30, row[whole] < 30)]
    ours = SqrtRegressorCV(missing="drop", cv=given).fit(X, y)
    assert_allclose(ours.mse_, SqrtRegressorCV(cv=kept).fit(X[whole], y[whole]).mse_)


def test_a_validation_table(gappy, command):
    train, held = gappy[::2], gappy[1::2]
    train.to_csv("train.csv", index=False)
    held.to_csv("held.csv", index=False)
    expected = command("cv", "train.csv", "--response=price", "--missing=mean", "--validation=held.csv", "--stop-early")
    fitted = SqrtRegressorCV(missing="mean").fit(*split(train), validation=split(held))
    assert_allclose(fitted.mse_, expected["mse"], rtol=1e-6)
    with pytest.raises(ValueError, match="zone"):
        SqrtRegressorCV(missing="mean").fit(*split(train), validation=split(held.drop(columns="zone")))


@pytest.mark.parametrize("degree", [1, 2])
def test_the_indicators_of_a_column_form_a_group(degree, houses, command):
    houses.to_csv("train.csv", index=False)
    expected = command("fit", "train.csv", "--response=price", "--penalty=group", f"--degree={degree}")
    assert_same_model(SqrtRegressor(penalty="group", degree=degree).fit(*split(houses)), expected)


def test_a_path_of_a_table(gappy):
    X, y = split(gappy)
    result = path(X, y, missing="keep", select="bic")
    assert result.best.score(X, y) > 0.8
    assert any("left out 2 of 80 rows" in note for note in result.notes)


def test_a_new_level_warns_and_a_dropped_row_keeps_its_place(houses):
    X, y = split(houses)
    fitted = SqrtRegressor().fit(X, y)
    with pytest.warns(UserWarning, match="never seen"):
        assert np.isfinite(fitted.predict(X.assign(zone="east"))).all()
    for rows in (1, 3):
        with pytest.warns(UserWarning, match="left out 1 of"):
            predicted = fitted.predict(X[:rows].assign(size=X["size"].mask(X.index == 0)))
        assert_array_equal(predicted, [np.nan, *fitted.predict(X)[1:rows]])


def test_searches_take_a_table_with_gaps(gappy):
    X, y = split(gappy)
    assert cross_val_score(SqrtRegressorCV(missing="keep"), X, y, error_score="raise").min() > 0.3
    grid = {"categorical": [None, ["floor"]], "missing": ["mean", "keep"]}
    search = GridSearchCV(SqrtRegressor(lambda_c=0.3), grid, cv=KFold(4), error_score="raise").fit(X, y)
    assert search.best_params_["categorical"] == ["floor"]


def test_the_encoded_matrix_outlives_all_but_its_last_array(houses):
    x = _table.encode(columns_of(houses[["size", "zone"]]), 80, {}).x[:, 0]
    for _ in range(50):
        _table.encode(columns_of(pd.DataFrame(np.ones((20_000, 2)))), 20_000, {})
        gc.collect(0)
    assert_array_equal(x, houses["size"])


@pytest.mark.parametrize("names", [[" a ", "e\u0301", "c"], ["a", "", "a "], ["", "b", "c"]])
@pytest.mark.filterwarnings("ignore:in X.*repeats names")
def test_names_follow_one_rule(names, command, data):
    X, y = pd.DataFrame(data[0][:, [7, 0, 3]], columns=names), data[1]
    X.assign(y=y).to_csv("train.csv", index=False)
    fitted = SqrtRegressor().fit(X, y)
    assert_same_model(fitted, command("fit", "train.csv", "--out=theirs.json"))
    fitted.save("ours.json")
    assert_allclose(command("predict", "ours.json", "train.csv")["predictions"], fitted.predict(X))
    for file in ("ours.json", "theirs.json"):
        assert_allclose(load(file).predict(X), fitted.predict(X), rtol=1e-5)


@pytest.mark.parametrize("text", [False, True])
def test_integer_labels_are_names(text, command, data):
    X, y = pd.DataFrame(data[0][:, [0, 3, 7]], columns=[2021, 2022, 2023]), data[1]
    if text:
        X[2024] = np.array(["p", "q"])[np.arange(80) % 2]
    X.assign(y=y).to_csv("train.csv", index=False)
    command("fit", "train.csv", "--out=theirs.json")
    fitted = SqrtRegressor().fit(X, y)
    fitted.save("ours.json")
    expected = fitted.predict(X.to_numpy())
    for model in (fitted, load("ours.json"), load("theirs.json")):
        assert_allclose(model.predict(X.iloc[:, ::-1]), expected, rtol=1e-5)
        with pytest.raises(ValueError, match="2022"):
            model.predict(X.rename(columns={2022: 2020}))


@pytest.mark.parametrize("columns", [["zone"], ["size", "zone", "pool"]])
@pytest.mark.parametrize("dtype", [bool, np.uint8, float])
def test_sparse_dummies(columns, dtype, houses):
    X, dense = (pd.get_dummies(houses[columns], sparse=sparse, dtype=dtype) for sparse in (True, False))
    y = houses["price"]
    fitted = SqrtRegressorCV(tol=1e-9).fit(X, y, validation=(X[:9], y[:9]))
    expected = SqrtRegressorCV(tol=1e-9).fit(dense, y, validation=(dense[:9], y[:9]))
    assert_allclose(fitted.predict(X), expected.predict(dense), atol=1e-5)


def test_the_gaps_of_a_sparse_column_are_not_zeros(data):
    X = pd.DataFrame(data[0]).mask(data[0] > 2).astype(pd.SparseDtype(float, np.nan))
    with pytest.raises(ValueError, match="NaN"):
        SqrtRegressor().fit(X, data[1])


@pytest.mark.parametrize(("file", "response"), [("ames.csv", "SalePrice"), ("hitters.csv", "Salary")])
@pytest.mark.filterwarnings("ignore:in X.*never seen")
def test_real_tables(file, response, real_data, command):
    table = pd.read_csv(real_data / file, keep_default_na=False, na_values=["NA", ""])  # "None" is a level
    X, y = split(table, response)
    fitted = SqrtRegressorCV(missing="keep").fit(X, y)
    expected = command(
        "cv", real_data / file, f"--response={response}", "--missing=keep", "--stop-early", "--out=m.json"
    )
    assert_same_model(fitted, expected["model"])
    assert_allclose(fitted.predict(X), command("predict", "m.json", real_data / file)["predictions"], rtol=1e-5)
    assert cross_val_score(SqrtRegressor(missing="keep"), X, y, error_score="raise").mean() > 0.2


def test_a_code_for_a_gap_is_remembered(gappy, tmp_path):
    X, y = split(gappy)
    coded = X.fillna({"size": -200, "zone": "unknown"})
    fitted = SqrtRegressor(missing="keep", na=[-200, "unknown"]).fit(coded, y.fillna(-200))
    expected = SqrtRegressor(missing="keep").fit(X, y)
    assert fitted.selected_ == expected.selected_
    assert fitted.score(coded, y.fillna(-200)) == expected.score(X, y)
    fitted.save(tmp_path / "model.json")
    with pytest.warns(UserWarning, match="missing values"):
        assert_array_equal(load(tmp_path / "model.json").predict(coded), expected.predict(X))


def test_many_indicators_are_held_sparse():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"shop": pd.Categorical(rng.integers(0, 2000, 40_000)), "size": rng.normal(size=40_000)})
    y = 9.0 * (X["shop"] == 7) + X["size"]
    assert _table.encode(columns_of(X), len(X), {"categorical": ["shop"]}).x.nnz == 80_000
    fitted = SqrtRegressor().fit(X, y)
    assert fitted.selected_ == pytest.approx({"shop=7": 9, "size": 1}, rel=1e-4)
    assert_allclose(fitted.predict(X), y, atol=1e-3)


def test_a_note_counts_the_rows_as_they_were_given(gappy):
    gappy.loc[40, "price"] = 1e5
    notes = SqrtRegressor(missing="drop").fit(*split(gappy)).notes_
    assert any("row 40 (from 0)" in note for note in notes)
