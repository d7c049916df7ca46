"""The estimators among scikit-learn's tools."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    LeaveOneOut,
    ShuffleSplit,
    TimeSeriesSplit,
    cross_validate,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks

from sqrtreg import SqrtRegressor, SqrtRegressorCV

both = pytest.mark.parametrize("kind", [SqrtRegressor, SqrtRegressorCV])


# Older versions of scikit-learn give the checks as a generator, which pytest is giving up.
CHECKS = parametrize_with_checks([SqrtRegressor(), SqrtRegressorCV()])


@pytest.mark.parametrize(CHECKS.args[0], list(CHECKS.args[1]), **CHECKS.kwargs)
@pytest.mark.filterwarnings("default")
def test_check_estimator(estimator, check):
    check(estimator)


@both
def test_column_names(kind):
    check_dataframe_column_names_consistency(kind.__name__, kind())


@both
def test_grid_search_of_a_pipeline_in_two_processes(kind, data):
    grid = {kind.__name__.lower() + "__penalty": ["l1", "mcp"]}
    searches = [GridSearchCV(make_pipeline(StandardScaler(), kind()), grid, n_jobs=n).fit(*data) for n in (1, 2)]
    assert_array_equal(*(search.cv_results_["mean_test_score"] for search in searches))
    assert searches[1].best_score_ > 0.95


@pytest.mark.parametrize("estimator", [SqrtRegressor(), SqrtRegressorCV(rule="1se", penalty="mcp")])
def test_select_from_model(estimator, data):
    X = pd.DataFrame(data[0], columns=list("abcdefghijkl"))
    assert SelectFromModel(estimator, threshold=1e-5).fit(X, data[1]).get_feature_names_out().tolist() == list("adh")


@both
def test_pickle(kind, data):
    fitted = kind(degree=2).fit(*data)
    copy = pickle.loads(pickle.dumps(fitted))
    assert_array_equal(copy.predict(data[0]), fitted.predict(data[0]))
    assert (copy.selected_, copy.details_) == (fitted.selected_, fitted.details_)


@pytest.mark.parametrize(
    "splitter",
    [
        KFold(4),
        GroupKFold(4),
        LeaveOneOut(),
        LeaveOneGroupOut(),
        TimeSeriesSplit(4),
        ShuffleSplit(3, train_size=40, test_size=20, random_state=0),
    ],
)
def test_splitters_give_the_errors_of_separate_fits(splitter, data):
    X, y = data
    groups = np.arange(80) % 8 if isinstance(splitter, GroupKFold | LeaveOneGroupOut) else None
    lambdas = [3.0, 1.0, 0.3]
    errors = [
        np.mean(
            [
                np.mean((SqrtRegressor(lam=lam, tol=1e-9).fit(X[train], y[train]).predict(X[test]) - y[test]) ** 2)
                for train, test in splitter.split(X, y, groups)
            ]
        )
        for lam in lambdas
    ]
    cv = SqrtRegressorCV(cv=splitter, lambdas=lambdas, tol=1e-9).fit(X, y, groups=groups)
    assert_allclose(cv.mse_, errors, rtol=1e-6)
    assert cv.lambda_ == cv.lambda_min_ == lambdas[np.argmin(errors)]
    assert cv.n_folds_ == splitter.get_n_splits(X, y, groups)


def test_a_pipeline_routes_groups(data):
    groups = np.arange(80) % 8
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(SqrtRegressorCV(cv=GroupKFold(4)).set_fit_request(groups=True))
        pipeline.fit(*data, groups=groups)
    assert_array_equal(pipeline[0].mse_, SqrtRegressorCV(cv=GroupKFold(4)).fit(*data, groups=groups).mse_)


@pytest.mark.parametrize("penalty", ["l1", "scad"])
def test_an_integer_weight_is_that_many_rows(penalty, data):
    X, y = data
    counts = np.arange(80) % 4
    weighted = SqrtRegressor(penalty=penalty, tol=1e-9).fit(X, y, counts)
    repeated = SqrtRegressor(penalty=penalty, tol=1e-9).fit(X.repeat(counts, axis=0), y.repeat(counts))
    assert_allclose(weighted.coef_, repeated.coef_, rtol=1e-6)


def test_relative_weights_have_no_scale(data):
    weights = 1.0 + np.arange(80) % 4
    small, large = (SqrtRegressor(count_weights=False).fit(*data, weights * scale) for scale in (1 / 1024, 1024))
    assert_allclose(small.coef_, large.coef_)
    assert np.count_nonzero(small.coef_) == 3


@pytest.mark.parametrize("cv", [GroupKFold(3), KFold(3), 3])
def test_groups_are_routed_to_a_splitter_that_needs_them_as_for_lasso_cv(cv, data):
    groups = np.arange(80) % 8
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(StandardScaler(), SqrtRegressorCV(cv=cv))
        outer = cross_validate(pipeline, *data, cv=GroupKFold(2), params={"groups": groups}, return_estimator=True)
    train, _ = next(GroupKFold(2).split(*data, groups))
    inner = groups[train] if isinstance(cv, GroupKFold) else None
    expected = SqrtRegressorCV(cv=cv).fit(StandardScaler().fit_transform(data[0][train]), data[1][train], groups=inner)
    assert_array_equal(outer["estimator"][0][-1].mse_, expected.mse_)


@both
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_weights_that_add_up_to_1_are_accepted_with_a_warning(kind, dtype, data):
    draws = [w / w.sum() for w in np.random.default_rng(0).random((12, 80), dtype)]
    assert min(sum(w.tolist()) for w in draws) < 1
    for weights in draws:
        with pytest.warns(UserWarning, match="80 rows are taken for 1.*count_weights=False") as caught:
            assert kind().fit(*data, weights).details_["rows"] == 1
        assert caught[0].filename == __file__


def test_survey_weights_warn_and_too_few_rows_name_the_remedy(data):
    weights = np.random.default_rng(0).integers(500, 2000, 80)
    with pytest.warns(UserWarning, match="count_weights=False"):
        SqrtRegressor().fit(*data, weights)
    SqrtRegressor(count_weights=False).fit(*data, weights)
    with pytest.warns(UserWarning, match="counts rows"), pytest.raises(ValueError, match="count_weights=False"):
        SqrtRegressor().fit(*data, weights * 1e-9)
