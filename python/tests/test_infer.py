"""Confidence intervals."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.exceptions import ConvergenceWarning

from sqrtreg import infer

NAMES = list("abcdefghijkl")


def test_keeping_every_column_is_least_squares(data):
    X, y = data
    design = np.column_stack([X, np.ones(80)])
    beta, (squares,), _, _ = np.linalg.lstsq(design, y, rcond=None)
    se = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 67)
    table = infer(sp.csr_array(X), y, keep=range(12), errors="classical", level=0.9, adjust="none").to_pandas()
    assert_allclose(table["estimate"], beta[:12])
    assert_allclose(table["upper"], (beta + stats.t.ppf(0.95, 67) * se)[:12])
    assert_allclose(table["p_adjusted"], 2 * stats.t.sf(np.abs(beta / se), 67)[:12], rtol=1e-6)


def test_columns_by_name_or_position(data):
    X = pd.DataFrame(data[0], columns=NAMES)
    result = infer(X, data[1], of=["h", 0], keep="b")
    assert [(e.index, e.name) for e in result] == [(0, "a"), (7, "h")]
    assert result["a"].lower < 3 < result["a"].upper
    assert "b" in result["a"].controls


def test_monomials_by_name(data):
    X, y = data[0][:, :3], data[1]
    for estimate in infer(X, y, degree=3):
        assert [e.index for e in infer(X, y, degree=3, of=estimate.name)] == [estimate.index]


def test_a_reference_is_left_out_with_its_monomials(data):
    X = pd.DataFrame(data[0][:, :4], columns=NAMES[:4])
    tables = infer(X, data[1], degree=2, reference="b"), infer(X.drop(columns="b"), data[1], degree=2)
    pd.testing.assert_series_equal(*(table.to_pandas()["upper"] for table in tables))


def test_the_table_prints_and_converts(data):
    X = pd.DataFrame(data[0], columns=[*NAMES[:11], "\x1b[31m"]).assign(b=1.0)
    result = infer(X, data[1])
    title, header, first, *rest = str(result).splitlines()
    assert title.startswith("95% intervals from 80 rows and 12 columns")
    assert header.split() == ["estimate", "se", "lower", "upper", "p", "p_adjusted"]
    assert float(first.split()[1]) == pytest.approx(result["a"].estimate, rel=1e-3)
    assert {len(line) for line in rest[:11]} == {len(header)}
    assert rest[10].startswith(r"\x1b[31m")
    assert rest[-1].startswith("b is not estimable")
    assert np.isnan(result["b"].se)
    assert_allclose(result.to_pandas()["se"], [e.se for e in result])
    assert_allclose(result.to_polars()["se"], [e.se for e in result])


def test_a_long_table_prints_its_strongest_rows(data):
    lines = str(infer(*data, degree=2)).splitlines()
    assert {line.split()[0] for line in lines[2:5]} == {"x1", "x4", "x8"}
    assert "40 of 90" in " ".join(lines[42:])


def test_running_out_of_time_warns(data):
    with pytest.warns(ConvergenceWarning):
        result = infer(*data, timeout=1e-12)
    assert result.status == "time_limit"
    assert len(result.to_pandas()) == len(result.to_polars()) == len(result) < 12
    assert "intervals" in str(result)


@pytest.mark.parametrize(
    "options",
    [{"of": "z"}, {"of": []}, {"of": [12]}, {"of": 1.5}, {"keep": [-1]}, {"level": 95}, {"method": "x"}, {"adjust": 1}],
)
def test_a_bad_option_is_named(options, data):
    with pytest.raises(ValueError, match=rf"\b{next(iter(options))}\b"):
        infer(*data, **options)


@pytest.fixture
def panel():
    random = np.random.default_rng(3)
    firm, year = np.repeat(np.arange(30), 5), np.tile(np.arange(2020, 2025), 30)
    effect = random.normal(size=30)[firm]
    table = pd.DataFrame({"d": effect + random.normal(size=150), "x": random.normal(size=150), "year": year})
    return table.assign(firm=[f"f{k}" for k in firm]), 0.5 * table["d"] + 3 * effect + random.normal(size=150)


def test_absorbed_effects_are_their_indicators(panel):
    X, y = panel
    indicators = pd.get_dummies(X, columns=["firm", "year"], drop_first=True, dtype=float)
    want = infer(indicators, y, of="d", controls="all", errors="classical")["d"]
    numbers = X[["d", "x"]]
    for result in (
        infer(X, y, of="d", keep=["x", "firm"], categorical="year", absorb=["firm", "year"], errors="classical"),
        infer(numbers, y, of="d", keep="x", absorb=X[["firm", "year"]], errors="classical"),
        infer(numbers, y, of="d", keep="x", absorb=[list(X["firm"]), X["year"].to_numpy()], errors="classical"),
    ):
        assert_allclose([result["d"].estimate, result["d"].se, result["d"].df], [want.estimate, want.se, want.df])
        assert result.absorbed == (30, 5)
    assert want.route == "all"


def test_clusters_by_name_go_one_way_or_two(panel):
    X, y = panel
    assert "absorb" in " ".join(infer(X, y, of="d", cluster="firm").notes)
    assert infer(X, y, of="d", cluster="firm", keep="firm").absorbed == (30,)
    both = infer(X, y, absorb="firm", cluster=["firm", "year"])
    assert (both.clusters, both["d"].df, len(both)) == ((30, 5), 4, 2)
    for wrong in {"cluster": ["firm", "year", "d"]}, {"absorb": "size"}, {"absorb": [1, 2]}:
        with pytest.raises(ValueError, match=next(iter(wrong))):
            infer(X, y, **wrong)


def test_hac_errors_are_newey_and_wests(data):
    X, y = data
    design = np.column_stack([X, np.ones(80)])
    scores = np.linalg.pinv(design)[0] * (y - design @ np.linalg.lstsq(design, y, rcond=None)[0])
    kernel = np.maximum(1 - np.abs(np.subtract.outer(np.arange(80), np.arange(80))) / 4, 0)
    result = infer(X, y, of=0, controls="all", errors="hac", lags=3)
    assert result["x1"].se == pytest.approx(np.sqrt(scores @ kernel @ scores * 80 / 67))
    assert (result.errors, result.lags) == ("hac", 3)


def test_patterns_levels_and_expanded_controls(data):
    X = pd.DataFrame(data[0][:, :3], columns=["female", "female:age", "age"]).assign(zone=list("ppqr") * 20)
    assert [e.name for e in infer(X, data[1], of="female*")] == ["female", "female:age"]
    result = infer(X, data[1], of="zone", reference="zone=q")
    assert ([e.name for e in result], result.references) == (["zone=p", "zone=r"], ("zone=q",))
    controls = infer(X, data[1], of="female*", expand_controls=2, controls="all")["female"].controls
    assert controls == ["female:age", "age", "zone=q", "zone=r", "age^2", "age*zone=q", "age*zone=r"]


def test_terms_that_add_nothing_are_left_out(data):
    X = pd.DataFrame({"d": data[0][:, 0] > 0, "x": data[0][:, 1], "same": 2.0})
    result = infer(X, data[1], degree=2)
    assert {e.name: e.note for e in result} == {"d": "", "x": "", "same": "it is constant", "d*x": "", "x^2": ""}


def test_survey_weights_are_not_taken_for_counts_unawares(data):
    weights = np.linspace(500, 2000, 80)
    with pytest.warns(UserWarning, match="count_weights=False"):
        infer(*data, weights.round())
    with pytest.raises(ValueError, match="count_weights=False"):
        infer(*data, weights / 1000)
    assert infer(*data, weights.round(), count_weights=True).rows == weights.round().sum()
    assert infer(*data, weights, count_weights=False).rows == 80
