"""Summaries, notes, notebooks and plots."""

import io
import logging
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

from sqrtreg import SqrtRegressor, SqrtRegressorCV, _show, infer, path

ODD_NAMES = {"c0": "$a^{$ <b>", "c3": "_d\x1b[31m"}


@pytest.fixture(autouse=True)
def figures():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.fixture
def table(data):
    return pd.DataFrame(data[0]).add_prefix("c").rename(columns=ODD_NAMES), data[1]


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return ax


def cells(html):
    return [[cell.text or "" for cell in row] for row in ElementTree.fromstring(html).iter("tr")]


def test_a_summary_lists_the_effects_in_order(table):
    fitted = SqrtRegressor().fit(*table)
    summary = fitted.summary()
    assert repr(summary) == str(summary)
    assert "Selected   3 of 12 columns" in summary
    assert "\x1b" not in summary
    *_, header, first, second, third, intercept = cells(summary._repr_html_())
    assert [row[0] for row in (header, first, second, third)] == ["column", "$a^{$ <b>", r"_d\x1b[31m", "c7"]
    assert float(third[1]) == pytest.approx(fitted.coef_[7], rel=1e-4)
    assert float(third[2]) == pytest.approx(fitted.coef_[7] * table[0]["c7"].std(ddof=0), rel=1e-3)
    assert float(intercept[1]) == pytest.approx(fitted.intercept_, rel=1e-4)
    assert third in [line.split() for line in summary.splitlines()]


def test_a_notebook_shows_the_summary_of_what_is_fitted(table):
    assert "Selected" not in SqrtRegressorCV()._repr_mimebundle_()["text/html"]
    fitted, result = SqrtRegressorCV(cv=4).fit(*table), path(*table, select="bic")
    assert fitted.summary()._repr_html_() in fitted._repr_mimebundle_()["text/html"]
    assert f"MSE = {fitted.mse_.min():.4g}" in fitted.summary()
    assert [f"{result.selected} *", f"{result.best.lambda_:.4g}"] in [row[:2] for row in cells(result._repr_html_())]
    intervals = infer(*table)
    assert cells(intervals._repr_html_())[-12][:2] == ["$a^{$ <b>", f"{intervals.estimates[0].estimate:.4g}"]


def test_notes_are_kept_shown_and_logged_once_for_each_kind(data, caplog, monkeypatch):
    monkeypatch.setattr(_show, "told", set())
    with caplog.at_level(logging.INFO, "sqrtreg"):
        fits = [SqrtRegressor(lam=lam).fit(*data) for lam in (8.5, 8.75)]
    (note,) = fits[0].notes_
    assert note.startswith("No column is selected")
    assert note in " ".join(fits[0].summary().split())
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]
    assert caplog.messages[0] == "sqrtreg: " + note


def test_the_plot_of_a_fit_has_a_bar_for_each_effect(table):
    fitted = SqrtRegressor().fit(*table)
    _, given = pyplot.subplots()
    assert drawn(fitted.plot(given)) is given
    assert_allclose([bar.get_width() for bar in given.patches], (fitted.coef_ * table[0].std(ddof=0)).iloc[[0, 3, 7]])
    assert [label.get_text() for label in given.get_yticklabels()] == [r"\$a^{\$ <b>", r"_d\x1b[31m", "c7"]


def test_the_plot_of_a_cross_validation_has_its_curve_and_choices(table):
    fitted = SqrtRegressorCV().fit(*table)
    curve, least, one_se = drawn(fitted.plot()).lines
    assert_allclose(curve.get_xydata().T, [fitted.lambdas_, fitted.mse_])
    assert (least.get_xdata()[0], one_se.get_xdata()[0]) == (fitted.lambda_min_, fitted.lambda_1se_)
    assert len(fitted.plot(kind="effects").patches) == len(fitted.selected_)


def test_the_plot_of_a_path_names_the_first_columns_to_enter(table):
    result = path(*table, select="bic")
    ax = drawn(result.plot())
    assert [text.get_text() for text in ax.get_legend().get_texts()[:3]] == [r"\$a^{\$ <b>", r"_d\x1b[31m", "c7"]
    (curve,) = (line for line in ax.lines if line.get_label() == "c7")
    assert_allclose(curve.get_ydata(), result.coefs.toarray()[:, 7] * table[0]["c7"].std(ddof=0))


def test_the_plot_of_intervals_has_their_ends(table):
    result = infer(*table, of="c7")
    assert_allclose(drawn(result.plot()).lines[1].get_xdata(), [result["c7"].lower, result["c7"].upper])
    assert len(drawn(infer(*table).plot()).get_yticklabels()) == 12


@pytest.mark.parametrize(
    "result",
    [
        lambda X, y: SqrtRegressor(lam=100).fit(X, y),
        lambda X, y: SqrtRegressor(lam=0, degree=2).fit(X, y),
        lambda X, y: SqrtRegressorCV(lambdas=[1, 0]).fit(X, y),
        lambda X, y: SqrtRegressorCV().fit(X, 0 * y),
        lambda X, y: path(X, y, lambdas=[0]),
        lambda X, y: path(X, y, lambdas=[200, 100]),
        lambda X, y: infer(0 * X, y),
    ],
)
def test_results_at_the_edge_can_be_shown(result, data):
    shown = result(*data)
    assert drawn(shown.plot()).get_title()
    assert "80 rows" in shown.summary()


def test_a_plot_without_matplotlib_says_what_to_install(data, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        SqrtRegressor().fit(*data).plot()


def test_the_package_imports_no_optional_library(script):
    assert script("import sys; print('matplotlib' in sys.modules)") == "False"


def test_the_summary_of_a_best_subset_claims_no_more_than_was_checked(data):
    fitted = SqrtRegressor(penalty="l0").fit(*data)
    assert (list(fitted.selected_), fitted.route_) == (["x1", "x4", "x8"], "search")
    assert "a better subset may still exist" in fitted.summary()


def test_a_curve_that_still_falls_has_its_note(data):
    fitted = SqrtRegressorCV(lambdas=[6, 5]).fit(*data)
    assert any("at the end of the grid" in note for note in fitted.notes_)
