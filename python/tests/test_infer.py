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
