"""Python and the command give the same results from the same names."""

import inspect
import re
import subprocess
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import LeaveOneGroupOut

import sqrtreg
from sqrtreg import SqrtRegressor, SqrtRegressorCV, _options

RENAMED = {"lam": "lambda", "random_state": "seed", "cv": "folds", "sample_weight": "weights-file"}
RENAMED |= {"cluster": "cluster-file", "fit_intercept": "no-intercept", "standardize": "no-standardize"}
GROUPS = list("aabbbcdddeee")
WEIGHTS = 1.0 + np.arange(80) % 3


def flags(options):
    for name, value in options.items():
        flag = "--" + RENAMED.get(name, name.replace("_", "-"))
        if isinstance(value, bool):
            yield f"{flag}={str(value != flag.startswith('--no-')).lower()}"
        elif name == "lambdas":
            yield f"{flag}={','.join(map(str, value))}"
        elif np.ndim(value) == 1:
            Path(name).write_text("\n".join(map(str, value)))
            yield f"{flag}={name}"
        else:
            yield f"{flag}={value}"


@pytest.fixture
def run(command, data):
    """The same layout in memory on both sides makes the results equal bit for bit."""
    np.save("x.npy", data[0])
    np.save("y.npy", data[1])
    return lambda name, options, *more: command(name, "x.npy", "--response-file", "y.npy", *flags(options), *more)


def assert_same_model(fitted, model):
    assert fitted.selected_ == {c["name"]: c["value"] for c in model.pop("coefficients")}
    assert fitted.details_ | {"seconds": 0, "schema": 0} == model | {"seconds": 0, "schema": 0}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lam": 0},
        {"lam": 1.5, "ridge": 0.3, "positive": True},
        {"lambda_c": 0.5, "refit": True, "tol": 1e-9, "threads": 1},
        {"penalty": "scad", "gamma": 2.5},
        {"penalty": "mcp", "knee_scale": 0.1},
        {"penalty": "group", "groups": GROUPS, "random_state": 7},
        {"penalty": "group", "groups": GROUPS, "l1_ratio": 0.3},
        {"penalty": "sparse-group", "groups": GROUPS},
        {"penalty": "sparse-group", "groups": GROUPS, "l1_ratio": 0},
        {"penalty": "group-scad", "groups": GROUPS},
        {"penalty": "group-mcp", "groups": GROUPS, "raw": True},
        {"penalty": "slope", "slope_weights": np.linspace(1, 0.5, 12)},
        {"penalty": "scad", "raw": True},
        {"penalty_factors": [np.inf, 0, 2] + [1] * 9},
        {"pivotal": "simulated", "degree": 2},
        {"fit_intercept": False},
        {"standardize": False},
        {"solver": "dadmm", "max_iter": 5000},
        {"errors": "robust"},
        {"solver": "ssn-pmm"},
        {"penalty": "l0"},
    ],
    ids=lambda options: " ".join(options),
)
def test_fit(options, run, data):
    assert_same_model(SqrtRegressor(**options).fit(*data), run("fit", options))


@pytest.mark.parametrize("count_weights", [True, False])
def test_weights(count_weights, run, data):
    expected = run("fit", {"count_weights": count_weights, "sample_weight": WEIGHTS})
    assert_same_model(SqrtRegressor(count_weights=count_weights).fit(*data, WEIGHTS), expected)


def test_clusters(run, data):
    cluster = [f"school {i // 4}" for i in range(80)]
    assert_same_model(SqrtRegressor().fit(*data, cluster=cluster), run("fit", {"cluster": cluster}))


@pytest.mark.parametrize(
    "options",
    [
        {"stop_early": True, "select": "ebic"},
        {"stop_early": False, "n_lambda": 20, "lambda_min_ratio": 0.05, "max_nonzeros": 5},
        {"lambdas": [1, 4, 2], "penalty": "mcp"},
    ],
)
def test_path(options, run, data):
    result, expected = sqrtreg.path(*data, **options), run("path", options)
    assert result.selected == expected["selected"]
    for fitted, model in zip(result, expected["path"], strict=True):
        assert_same_model(fitted, model)


def assert_same_curve(fitted, expected):
    for name in ("lambdas", "mse", "se", "lambda_min", "lambda_1se"):
        assert_array_equal(getattr(fitted, name + "_"), expected[name])
    assert fitted.selected_ == {c["name"]: c["value"] for c in expected["model"]["coefficients"]}


@pytest.mark.parametrize(
    "options", [{"stop_early": True}, {"stop_early": False, "cv": 4, "random_state": 5, "rule": "1se", "n_lambda": 20}]
)
def test_cv(options, run, data):
    assert_same_curve(SqrtRegressorCV(**options).fit(*data), run("cv", options))


def test_cv_on_a_validation_set(run, data):
    X, y = data[0] + 0.1, data[1][::-1] / 10 + data[1]
    np.save("vx.npy", X)
    np.save("vy.npy", y)
    held_out = {"validation": "vx.npy", "validation_response_file": "vy.npy", "validation_weights_file": WEIGHTS}
    expected = run("cv", held_out | {"stop_early": True})
    assert_same_curve(SqrtRegressorCV(count_weights=False).fit(*data, validation=(X, y, WEIGHTS)), expected)


def test_cv_by_labels(run, command, data):
    labels = np.arange(80) * 7 % 9
    expected = run("cv", {"fold_labels": labels, "n_lambda": 10})
    fitted = SqrtRegressorCV(cv=LeaveOneGroupOut(), n_lambda=10, stop_early=False).fit(*data, groups=labels)
    assert fitted.mse_ == pytest.approx(expected["mse"], rel=1e-6)

    header = ",".join(["y", "subject", *"abcdefghijkl"])
    np.savetxt("table.csv", np.column_stack([data[1], labels, data[0]]), delimiter=",", header=header, comments="")
    expected = command("cv", "table.csv", "--fold-by=subject", "--folds=3", "--n-lambda=10")
    fitted = SqrtRegressorCV(cv=3, n_lambda=10, stop_early=False).fit(*data, groups=labels)
    assert fitted.mse_ == pytest.approx(expected["mse"], rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"of": "x2", "keep": "x5", "method": "double-selection", "level": 0.9, "errors": "classical"},
        {"cluster": np.arange(80) // 2, "adjust": "bh"},
        {"sample_weight": WEIGHTS, "count_weights": True},
        {"degree": 2, "of": "x1*x4"},
    ],
    ids=lambda options: " ".join(options),
)
def test_infer(options, run, data):
    for estimate, row in zip(sqrtreg.infer(*data, **options), run("infer", options)["estimates"], strict=True):
        assert vars(estimate).items() <= ({"note": "", "similar": ()} | row).items()


def test_infer_against_a_reference_level(command, data):
    table = pd.DataFrame({"a": data[0][:, 0], "zone": np.array(list("pqr"))[np.arange(80) % 3]})
    table.assign(y=data[1]).to_csv("table.csv", index=False)
    rows = command("infer", "table.csv", "--reference=zone=q", "--of=a,zone=r")["estimates"]
    X = pd.get_dummies(table, prefix_sep="=")
    result = sqrtreg.infer(X, data[1], reference="zone=q", of=["a", "zone=r"])
    assert {e.name: e.upper for e in result} == pytest.approx({row["name"]: row["upper"] for row in rows})


# These read files or shape the output, or say in a file what an argument says in an array.
NOT_OF_THE_MODEL = """
    response response-file weights strict sheet format encoding header skip-rows index-base
    delimiter decimal mmap stream mpi json out plot verbose quiet help fold-by fold-labels validation-response-file
    validation-weights-file cluster
"""


@pytest.mark.parametrize(
    ("name", "callables", "keywords"),
    [
        ("fit", [SqrtRegressor, SqrtRegressor.fit], {}),
        ("cv", [SqrtRegressorCV, SqrtRegressorCV.fit], {}),
        ("path", [sqrtreg.path], _options.GridKeywords.__annotations__),
        ("infer", [sqrtreg.infer], _options.Keywords.__annotations__),
    ],
)
def test_every_flag_of_the_model_has_an_argument(name, callables, keywords, program):
    text = subprocess.run([program, "help", name], capture_output=True, text=True, check=True).stdout
    offered = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", text, re.MULTILINE))
    arguments = [*keywords, *(argument for c in callables for argument in inspect.signature(c).parameters)]
    assert "tol" in offered
    assert offered - set(NOT_OF_THE_MODEL.split()) - {RENAMED.get(a, a.replace("_", "-")) for a in arguments} == set()


def test_the_penalties_are_the_commands(program):
    text = subprocess.run([program, "__complete", "fit", "--penalty", ""], capture_output=True, text=True).stdout
    assert set(re.findall(r"^\w[\w-]*", text, re.MULTILINE)) == set(get_args(_options.Penalty))
