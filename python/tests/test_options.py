"""Options are checked, and errors use Python's names."""

import inspect
import pickle
from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from sqrtreg import SqrtRegressor, SqrtRegressorCV, _options, path

BAD_FOR_A_FIT = [
    {"penalty": "lasso"},
    {"penalty": None},
    {"penalty": "group"},
    {"lam": -1},
    {"lam": np.nan},
    {"lam": "1"},
    {"lam": 10**400},
    {"lambda_c": np.inf},
    {"lam": 1, "lambda_c": 1},
    {"penalty": "scad", "gamma": 2},
    {"penalty": "mcp", "gamma": 1},
    {"penalty": "mcp", "knee_scale": 0},
    {"penalty": "group", "groups": [1, 2]},
    {"penalty": "group", "groups": range(12), "l1_ratio": 1.5},
    {"penalty": "slope", "slope_weights": range(12)},
    {"penalty_factors": [1, 2]},
    {"penalty_factors": [-1] + [1] * 11},
    {"penalty_factors": [np.nan] + [1] * 11},
    {"degree": 2, "penalty_factors": [1] * 12},
    {"pivotal": "exact"},
    {"errors": "hc3"},
    {"ridge": -1},
    {"loss": "l1"},
    {"loss": "huber", "huber_k": 1},
    {"positive": "no"},
    {"fit_intercept": None},
    {"degree": 0},
    {"degree": 1.5},
    {"solver": "cd"},
    {"tol": 0},
    {"max_iter": 0},
    {"max_iter": True},
    {"timeout": 0},
    {"threads": -1},
    {"random_state": -1},
    {"progress": True},
]
BAD_FOR_CV = [
    {"cv": 1},
    {"cv": 81},
    {"cv": 2.5},
    {"cv": "ten"},
    {"cv": []},
    {"cv": [([0, 1, 2], [80])]},
    {"cv": [([0, 1, 2], [])]},
    {"rule": "max"},
    {"forward": 1},
    {"forward": 3, "cv": 3},
    {"lambdas": []},
    {"lambdas": [1, -1]},
    {"lambdas": [1, np.nan]},
    {"lambdas": [1], "n_lambda": 5},
    {"n_lambda": 0},
    {"lambda_min_ratio": 1},
    {"max_nonzeros": 0},
]


@pytest.mark.parametrize(
    "estimator", [SqrtRegressor(**o) for o in BAD_FOR_A_FIT] + [SqrtRegressorCV(**o) for o in BAD_FOR_CV], ids=repr
)
def test_a_bad_option_is_named(estimator, data):
    given = [f.name for f in fields(estimator) if getattr(estimator, f.name) is not f.default]
    named = [name for name in given if name not in ("penalty", "degree")] or given
    with pytest.raises(ValueError, match=rf"\b({'|'.join(named)})\b"):
        estimator.fit(*data)


def test_numpy_scalars_are_options(data):
    plain = SqrtRegressor(lam=0.5, degree=2, refit=True, random_state=3).fit(*data)
    numpy = SqrtRegressor(lam=np.float32(0.5), degree=np.int8(2), refit=np.True_, random_state=np.uint8(3)).fit(*data)
    assert_array_equal(numpy.coef_, plain.coef_)


def test_an_option_of_another_penalty_warns(data):
    with pytest.warns(UserWarning, match="groups has no effect with penalty='l1'"):
        SqrtRegressor(groups=range(12)).fit(*data)


@pytest.mark.parametrize(
    ("options", "status"), [({"max_iter": 1, "solver": "padmm"}, "iteration_limit"), ({"timeout": 1e-12}, "time_limit")]
)
def test_a_fit_that_stops_early_warns_and_keeps_its_best(options, status, data):
    with pytest.warns(ConvergenceWarning, match=status) as caught:
        fitted = SqrtRegressor(**options).fit(*data)
    assert (fitted.status_, caught[0].filename) == (status, __file__)
    assert np.isfinite(fitted.predict(data[0])).all()


def test_a_failed_fit_leaves_no_model(data):
    fitted = SqrtRegressor().fit(*data)
    with pytest.raises(ValueError, match="NaN"):
        fitted.fit(np.full((80, 3), np.nan), data[1])
    with pytest.raises(NotFittedError):
        fitted.predict(data[0])


def test_the_coefficients_cannot_be_changed_behind_the_model(data):
    with pytest.raises(ValueError, match="read-only"):
        SqrtRegressor().fit(*data).coef_[0] = 1


def test_grids_stop_early_unless_told_or_given():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 100))
    y = 3 * X[:, 0] + rng.normal(size=40)
    whole = path(X, y, stop_early=False)
    assert len(path(X, y)) < len(whole) == len(path(X, y, lambdas=whole.lambdas)) == 100
    early, late = SqrtRegressorCV().fit(X, y), SqrtRegressorCV(stop_early=False).fit(X, y)
    assert len(early.lambdas_) < len(late.lambdas_) == 100
    assert early.end_ != late.end_ == whole.end == "whole_grid"


def test_a_path_holds_the_fits_at_its_lambdas(data):
    X, y = data
    result = pickle.loads(pickle.dumps(path(X, y, n_lambda=8, select="bic", positive=True, tol=1e-9)))
    for k, model in enumerate(result):
        alone = SqrtRegressor(**model.get_params()).fit(X, y)
        assert_allclose(result.coefs.toarray()[k], alone.coef_, atol=1e-6)
        assert_allclose(model.predict(X), X @ alone.coef_ + result.intercepts[k], atol=1e-5)
    assert result.best.lambda_ == result.lambdas[np.argmin(result.scores)]
    with pytest.raises(ValueError, match="select"):
        _ = path(X, y).best


def test_keywords_and_docs_list_every_option(repository):
    for keywords, options in [(_options.Keywords, _options.Options), (_options.GridKeywords, _options.GridOptions)]:
        assert keywords.__annotations__ == {f.name: f.type for f in fields(options)}
    page = (repository / "docs/python.md").read_text(encoding="utf-8")
    docstrings = SqrtRegressor.__doc__ + SqrtRegressorCV.__doc__
    for name in {*inspect.signature(SqrtRegressor).parameters, *inspect.signature(SqrtRegressorCV).parameters}:
        assert f"`{name}" in page
        assert name in docstrings
