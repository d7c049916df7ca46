"""Models go both ways between Python and the command."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from sqrtreg import SqrtRegressor, SqrtRegressorCV, load

READERS = {"pandas": pd.read_csv, "polars": pl.read_csv}


@pytest.fixture
def table(data):
    return pd.DataFrame(data[0]).add_prefix("c").assign(price=data[1])


@pytest.fixture
def mixed(table):
    """Every kind of column matters to the price."""
    row = np.arange(80)
    return pd.DataFrame(
        {
            "size": table["c0"],
            "zone": np.array(["north", "a, b", "süd"])[row % 3],
            "code": np.array(["007", "010"])[row % 2],
            "pool": np.array(["FALSE", "TRUE"])[row // 2 % 2],
            "price": 3 * table["c0"] + 4 * (row % 3) + 5 * (row % 2) + 6 * (row // 2 % 2) + 0.1 * table["c1"],
        }
    )


@pytest.mark.parametrize("estimator", [SqrtRegressor(penalty="scad", degree=2), SqrtRegressorCV()])
def test_an_array_model_goes_to_the_command_and_back(estimator, command, data):
    fitted = estimator.fit(*data)
    fitted.save("model.json")
    np.save("x.npy", data[0])
    assert_array_equal(command("predict", "model.json", "x.npy")["predictions"], fitted.predict(data[0]))
    loaded = load("model.json")
    assert_array_equal(loaded.predict(data[0]), fitted.predict(data[0]))
    assert (loaded.selected_, loaded.details_) == (fitted.selected_, fitted.details_)


def test_the_command_matches_a_frames_columns_by_name(command, table):
    X = table.drop(columns="price")
    fitted = SqrtRegressor().fit(X, table["price"])
    fitted.save("model.json")
    table.iloc[:, ::-1].to_csv("reversed.csv", index=False)
    result = command("predict", "model.json", "reversed.csv")
    assert_allclose(result["predictions"], fitted.predict(X))
    assert result["r2"] == pytest.approx(fitted.score(X, table["price"]))

    X.assign(c0=X["c0"].mask(X.index == 4)).to_csv("gap.csv", index=False)
    filled = X.assign(c0=X["c0"].mask(X.index == 4, X["c0"].mean()))
    assert_allclose(
        command("predict", "model.json", "gap.csv", "--missing=mean")["predictions"], fitted.predict(filled)
    )


@pytest.mark.parametrize("how", [["fit"], ["cv"], ["path", "--select=bic"]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_numeric_table_is_matched_by_name(how, encoding, command, table):
    table.to_csv("train.csv", index=False)
    Path("model.json").write_text(json.dumps(command(*how, "train.csv", "--response=price")), encoding=encoding)
    expected = command("predict", "model.json", "train.csv")["predictions"]
    loaded = load("model.json")
    assert_allclose(loaded.predict(table.iloc[:, ::-1]), expected)
    with pytest.raises(ValueError, match="c3"):
        loaded.predict(table.drop(columns="c3"))
    with pytest.warns(UserWarning, match="does not have valid feature names"):
        assert_allclose(loaded.predict(table.to_numpy()[:, :12]), expected)


@pytest.mark.filterwarnings("ignore:in X, read as")
@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("missing", ["error", "mean", "keep"])
@pytest.mark.parametrize("degree", [[], ["--degree=2"]])
def test_categories_and_gaps_are_read_as_the_command_reads_them(reader, missing, degree, command, mixed):
    if missing != "error":
        mixed.loc[[3, 9], "size"] = mixed.loc[[5, 20], "zone"] = mixed.loc[[6, 30], "code"] = None
    mixed.to_csv("train.csv", index=False)
    how = ["--response=price", "--categorical=code", f"--missing={missing}", *degree]
    command("fit", "train.csv", *how, "--lambda=0.1", "--out=model.json")
    expected = command("predict", "model.json", "train.csv")["predictions"]

    loaded = pickle.loads(pickle.dumps(load("model.json")))
    frame = READERS[reader]("train.csv")
    assert loaded.feature_names_in_.tolist() == ["size", "zone", "code", "pool"]
    assert_allclose(loaded.predict(frame[frame.columns[::-1]]), expected)
    assert_allclose(loaded.predict(mixed.to_numpy()[:, :4]), expected)
    loaded.save("again.json")
    assert json.loads(Path("again.json").read_text("utf-8")) == json.loads(Path("model.json").read_text("utf-8"))


@pytest.fixture
def categorical(command, mixed):
    mixed.to_csv("train.csv", index=False)
    command("fit", "train.csv", "--response=price", "--categorical=code", "--missing=mean", "--out=model.json")
    return load("model.json")


def test_clean_rows_give_no_warning(categorical, mixed):
    assert categorical.score(mixed, mixed["price"]) > 0.99


def test_a_new_level_warns(categorical, command, mixed):
    mixed.loc[2, "zone"] = "east"
    mixed.to_csv("new.csv", index=False)
    with pytest.warns(UserWarning, match="zone"):
        assert_allclose(categorical.predict(mixed), command("predict", "model.json", "new.csv")["predictions"])


def test_rows_of_gaps_keep_their_places(categorical, mixed):
    X = mixed.drop(columns="price").reindex([-1, 0, -1])
    with pytest.warns(UserWarning, match="in X"):
        predicted = categorical.predict(X)
    mean = mixed["price"].mean()
    assert_allclose(predicted, [mean, categorical.predict(mixed)[0], mean])


def test_what_cannot_be_read_as_the_table_is_refused(categorical, mixed):
    for X, message in [
        (np.zeros((2, len(categorical.coef_))), "before any encoding: size, zone, code, pool"),
        (sp.csr_array((2, 4)), "dense array"),
        (mixed.drop(columns="zone"), "zone"),
        (mixed.assign(size="large"), "size"),
        (mixed.assign(zone=pd.Timestamp(0)), "give its levels as text"),
        (mixed.assign(zone="a\0b"), "NUL"),
        (mixed.iloc[:0], "row"),
    ]:
        with pytest.raises(ValueError, match=message):
            categorical.predict(X)


@pytest.mark.filterwarnings("ignore:in X, read as")
@pytest.mark.parametrize(("unit", "mark", "scale"), [(" kg", ".", 1), ("%", ".", 100), (" €", ",", 1)])
def test_amounts_with_a_unit(unit, mark, scale, command, table):
    numbers = table.assign(c0=table["c0"].abs().round(3))
    table["c0"] = [f"{scale * number:.4f}{unit}".replace(".", mark) for number in numbers["c0"]]
    table.to_csv("train.csv", index=False, sep=";", decimal=mark)
    command("fit", "train.csv", "--response=price", "--lambda=0", "--out=model.json")
    expected = command("predict", "model.json", "train.csv")["predictions"]
    assert_allclose(load("model.json").predict(table), expected)
    assert_allclose(load("model.json").predict(numbers), expected)
    if mark == ",":
        thousands = load("model.json").predict(numbers.assign(c0="1.200" + unit))
        assert_allclose(thousands, load("model.json").predict(numbers.assign(c0=1200)))


def test_the_fixture_of_format_1_opens(repository, command):
    folder = repository / "testdata/format1"
    new = folder / "rows.csv"
    expected = command("predict", folder / "model.json", new)["predictions"]
    with pytest.warns(UserWarning, match="in X"):
        assert_allclose(load(folder / "model.json").predict(pd.read_csv(new)), expected)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: "", "cut short"),
        (lambda model: json.dumps(model)[:-9], "cut short"),
        (lambda model: "[" * 100_000, "no sqrtreg model"),
        (lambda model: "[1]", "not a sqrtreg model"),
        (lambda model: json.dumps(model | {"format": 99}), "upgrade"),
        (lambda model: json.dumps(model | {"columns": 5}), "5 columns"),
        (lambda model: json.dumps(model | {"schema": {"width": 5}}), "schema"),
        (lambda model: json.dumps(model | {"schema": {"width": 12, "columns": [{}]}}), "schema"),
        (lambda model: json.dumps({"format": 1, "path": [model], "selected": None}), "--select"),
    ],
)
def test_a_damaged_file_is_refused(damage, message, data, tmp_path):
    file = tmp_path / "model.json"
    SqrtRegressor().fit(*data).save(file)
    file.write_text(damage(json.loads(file.read_text())))
    with pytest.raises(ValueError, match=f"model.json.*{message}"):
        load(file)
