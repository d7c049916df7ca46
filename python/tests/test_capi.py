"""The C library, called as C would call it, with what the package would never pass."""

import ctypes
import json
import subprocess
from functools import reduce

import numpy as np
import pytest
import scipy.sparse as sp

from sqrtreg import SqrtRegressor, _abi
from sqrtreg._call import call
from sqrtreg._data import Loan

SOLVERS = ["fit", "path", "cross_validate", "infer"]


@pytest.fixture
def loan():
    return Loan()


def assign(structure, field, value):
    *parents, last = field.split(".")
    setattr(reduce(getattr, parents, structure), last, value)


def test_the_structures_match_the_header(repository, tmp_path):
    expected = {"SQRTREG_ABI": _abi.ABI, "sizeof(sqrtreg_term)": _abi.TERM.itemsize}
    expected |= {f"offsetof(sqrtreg_term, {name})": offset for name, (_, offset) in _abi.TERM.fields.items()}
    expected |= {f"SQRTREG_{dtype.name.upper()}": code for dtype, code in _abi.TYPES.items()}
    for name in (
        "ROW_MAJOR",
        "COLUMN_MAJOR",
        "CSC",
        "CSR",
        "OK",
        "STOPPED",
        "BAD_INPUT",
        "FAILED",
        "FORKED",
        "TOO_LARGE",
    ):
        expected["SQRTREG_" + name] = getattr(_abi, name)
    for kind in (k for k in vars(_abi).values() if isinstance(k, type) and k.__base__ is ctypes.Structure):
        name = "sqrtreg_" + kind.__name__.lower()
        expected[f"sizeof({name})"] = ctypes.sizeof(kind)
        for field, _ in kind._fields_:
            expected[f"offsetof({name}, {'lambda' if field == 'lam' else field})"] = getattr(kind, field).offset
    checks = [f'_Static_assert({expression} == {value}, "{expression}");' for expression, value in expected.items()]
    (tmp_path / "layout.c").write_text("\n".join(["#include <stddef.h>", '#include "sqrtreg.h"', *checks]))
    done = subprocess.run(
        ["cc", "-fsyntax-only", "-I", repository / "capi", tmp_path / "layout.c"], capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("name", _abi.CALLS)
def test_null_arguments(name):
    with pytest.raises(ValueError, match="NULL"):
        call(name, *(0.9 if kind is ctypes.c_double else None for kind in _abi.CALLS[name]))
    _abi.library().sqrtreg_free(None)


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("data", _abi.Rows(), "X is 0 × 0"),
        ("data.x.layout", 0, "layout 0"),
        ("data.x.rows", -1, "X is -1 × 12"),
        ("data.x.rows", 81, "960 values do not fill 81 × 12"),
        ("data.x.columns", 2**62, "each side"),
        ("data.x.values", _abi.Array(), "0 values"),
        ("data.x.values.data", None, "X is NULL"),
        ("data.x.values.data", 3, "not aligned"),
        ("data.x.values.length", -1, "length -1"),
        ("data.x.values.length", 2**62, "cannot have the length"),
        ("data.x.values.type", 3, "type 3"),
        ("data.y", _abi.Array(), "0 values for 80 rows"),
        ("data.y.length", 79, "79 values for 80 rows"),
        ("data.y.data", None, "y is NULL"),
        ("data.weights", _abi.Array(None, 80, 1), "weights is NULL"),
        ("data.weights", _abi.Array(None, 0, 1), "0 weights"),
        ("penalty_factors.length", 12, "penalty_factors has the type 0"),
        ("groups", _abi.Array(None, 12, 3), "groups is NULL"),
        ("cluster", _abi.Array(None, 80, 4), "cluster is NULL"),
        ("fold_labels", _abi.Array(None, 80, 1), "fold_labels has the type 1"),
        ("split_count", 2, "splits is NULL"),
        ("split_count", -2, "length -2"),
        ("validation", ctypes.pointer(_abi.Rows()), "validation set"),
        ("options", b"{", "in the options"),
        ("options", b"{} {}", "one JSON object"),
        ("options", b'{"alpha": 1}', "alpha"),
        ("options", b'{"tol": "small"}', "tol"),
        ("options", b'{"timeout": -1}', "time limit"),
        ("options", b'{"penalty": "lasso"}', "lasso"),
        ("options", b'{"lambda": 1, "lambda_c": 1}', "not both"),
        ("options", b'{"names": ["a"]}', "1 names for 12 columns"),
    ],
)
def test_a_bad_problem(name, field, value, message, loan, data):
    problem = _abi.Problem(loan.rows(*data, None))
    assign(problem, field, value)
    with pytest.raises(ValueError, match=message):
        call(name, problem)


@pytest.mark.parametrize("form", [sp.csc_array, sp.csr_array])
def test_a_bad_sparse_matrix(form, loan, data):
    for field, value, message in [
        ("indices.length", 959, "959 indices for 960 values"),
        ("indices.data", None, "NULL"),
        ("starts.length", 5, "has length 5"),
        ("starts", _abi.Array(), "has length 0"),
    ]:
        problem = _abi.Problem(loan.rows(form(data[0]), data[1], None))
        assign(problem.data.x, field, value)
        with pytest.raises(ValueError, match=message):
            call("fit", problem)
    X = form(data[0])
    X.indptr[3] = 10**6
    with pytest.raises(ValueError, match="decreases"):
        call("fit", _abi.Problem(loan.rows(X, data[1], None)))


@pytest.mark.parametrize("train", [[0, 1, 80], [-1, 1, 2], []])
def test_a_bad_split(train, loan, data):
    split = _abi.Split(loan.array(np.array(train, np.int32)), loan.array(np.arange(70, 80)))
    with pytest.raises(ValueError, match="split"):
        call("cross_validate", _abi.Problem(loan.rows(*data, None), splits=ctypes.pointer(split), split_count=1))


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [("terms", None, "NULL"), ("term_count", -1, "length -1"), ("inputs", 3, "3 inputs"), ("degree", -1, "degree -1")],
)
def test_a_bad_model(field, value, message, loan, data):
    fitted = SqrtRegressor().fit(*data)
    model = fitted._model.to_c()
    setattr(model, field, value)
    for arguments in [("predict", model, loan.matrix(data[0])), ("save", model)]:
        with pytest.raises(ValueError, match=message):
            call(*arguments)


def test_a_result_outlives_its_problem(loan, data):
    X, y = data
    expected = SqrtRegressor().fit(X, y).intercept_
    result = _abi.library().sqrtreg_fit(_abi.Problem(loan.rows(X, y, None)))
    X[:], y[:] = np.nan, np.nan
    assert (result.contents.code, result.contents.message) == (_abi.OK, None)
    assert result.contents.models[0].intercept == expected
    _abi.library().sqrtreg_free(result)


def test_a_cancelled_call_gives_its_best(loan, data):
    calls = []
    endless = {"solver": "padmm", "tol": 1e-30, "max_iter": 2**31 - 1, "n_lambda": 100_000, "timeout": 60}
    problem = _abi.Problem(loan.rows(*data, None), json.dumps(endless).encode(), context=calls)
    problem.monitor = _abi.Monitor(lambda seen, _: seen.append(None) or len(seen) == 2)
    answer = call("path", problem)
    assert "cancelled" in answer.stopped
    assert (len(calls), json.loads(answer.report)["end"]) == (2, "interrupted")
    assert answer.models


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("rows", 3, "2 codes for 3 rows"),
        ("column_count", -1, "length -1"),
        ("columns", None, "NULL"),
        ("options", b'{"sheet": 1}', "sheet"),
        ("options", b'{"missing": "guess"}', "guess"),
        ("options", b'{"schema": {"width": -1}}', "schema"),
        ("texts", b'["a"]', "the code 1 on row 2"),
        ("texts", b"[1, 2]", "in the texts"),
        ("texts", None, "type 4"),
    ],
)
def test_a_bad_table(field, value, message, loan):
    column = _abi.Column(b"zone", loan.array(np.array([0, 1], np.int32)), b'["a", "b"]')
    table = _abi.Table(2, ctypes.pointer(column), 1)
    setattr(column if field == "texts" else table, field, value)
    with pytest.raises(ValueError, match=message):
        call("read_table", table, _abi.Matrix())


def test_a_schema_must_be_that_of_x(loan, data):
    with pytest.raises(ValueError, match="the schema has the width 3"):
        call("infer", _abi.Problem(loan.rows(*data, None), b'{"schema": {"width": 3}}'))


def test_csv_text_is_predicted_with_nan_for_a_row_with_a_gap(data):
    fitted = SqrtRegressor(lam=0).fit(data[0][:, :2], data[1])
    answer = call("predict_table", fitted._model.to_c(), b"x2,x1\n1,2\n,3\n")
    np.testing.assert_allclose(answer.predictions, [fitted.predict([[2, 1]])[0], np.nan])
    assert "left out 1 of 2 rows" in json.loads(answer.report)[0]


def test_the_reading_of_a_table_can_be_cancelled(loan):
    # So many numerals take about a second, and the monitor is first asked after a twentieth of one.
    column = _abi.Column(None, loan.array(np.zeros(1_000_000, np.int32)), b'["1.5"]')
    columns = (_abi.Column * 40)(*[column] * 40)
    table = _abi.Table(1_000_000, columns, len(columns), monitor=_abi.Monitor(lambda *_: 1))
    answer = call("read_table", table, _abi.Matrix())
    assert (answer.stopped, answer.report) == ("context canceled", None)
