"""Models along a grid of λ."""

import json
import operator
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Literal, SupportsIndex, Unpack

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _plot, _show
from ._call import Answer
from ._data import MatrixLike
from ._estimators import SqrtRegressor
from ._model import Floats
from ._options import GridKeywords, GridOptions, ModelOptions
from ._rules import one_of, option
from ._show import rounded
from ._table import EncodedTable, TrainingTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Criterion = Literal["aic", "bic", "ebic"]
MOST_SHOWN = 15


@dataclass(kw_only=True, eq=False, repr=False)
class PathOptions(GridOptions):
    select: Criterion | None = option(None, one_of(Criterion))


class PathResult:
    """The models of a path, by decreasing λ. `result[k]` is the k-th, as a fitted `SqrtRegressor`.

    Attributes
    ----------
    lambdas, intercepts : arrays
        One value a model.
    scores : array or None
        The value of the criterion `select`. It is inf for a model with more coefficients than half the rows.
    selected : int or None
        The position of the least finite score.
    end : str
        Why the grid ended: 'whole_grid', or a reason to stop early.
    """

    def __init__(self, answer: Answer, options: PathOptions, table: TrainingTable | EncodedTable | None) -> None:
        self._models, self._options, self._training_table = answer.models, options, table
        report = json.loads(answer.report)
        self.lambdas: Floats = np.array([model.lam for model in self._models])
        self.intercepts: Floats = np.array([model.intercept for model in self._models])
        self.scores: Floats | None = None
        if "scores" in report:
            self.scores = np.array([np.inf if score is None else score for score in report["scores"]], np.float64)
        self.selected: int | None = report["selected"]
        self.end: str = report["end"]

    def __len__(self) -> int:
        return len(self._models)

    def __getitem__(self, position: SupportsIndex) -> SqrtRegressor:
        model = self._models[operator.index(position)]
        options = {field.name: getattr(self._options, field.name) for field in fields(ModelOptions)}
        return SqrtRegressor(lam=model.lam, **options)._adopt(model, self._training_table)

    def __iter__(self) -> Iterator[SqrtRegressor]:
        return (self[position] for position in range(len(self)))

    def __repr__(self) -> str:
        span = f"λ from {self.lambdas[0]:.4g} to {self.lambdas[-1]:.4g}"
        return f"<PathResult of {len(self)} models, {span}, end={self.end!r}, selected={self.selected}>"

    @property
    def best(self) -> SqrtRegressor:
        """The model that `select` chose."""
        if self.selected is None:
            raise ValueError("no model was chosen: that needs select, and a model with at most rows/2 coefficients")
        return self[self.selected]

    @property
    def notes(self) -> list[str]:
        """What was made of a table, and the notes of the model that `select` chose. Each model has its own too."""
        if self.selected is not None:
            return self.best.notes_
        return list(self._training_table.notes) if isinstance(self._training_table, EncodedTable) else []

    def summary(self) -> _show.Summary:
        """A report with a row for some of the models. It is a string, and a table in a notebook."""
        first, criterion = self._models[0], self._options.select
        facts = {
            "Data": _show.describe_data(first),
            "Path": f"{first.details['penalty']} at {len(self)} values of λ, end={self.end!r}",
            "Status": _show.describe_status(_show.status_of(self._models)),
        }
        shown = set(np.linspace(0, len(self) - 1, MOST_SHOWN).round().astype(int).tolist())
        if self.selected is not None:
            facts["Chosen"] = f"model {self.selected}, marked *, by {str(criterion).upper()}"
            shown.add(self.selected)
        table = [["model", *_show.BRIEF, *([criterion.upper()] if criterion else [])]]
        for k in sorted(shown):
            score = [] if self.scores is None else [rounded(self.scores[k], 5)]
            table.append([f"{k}{' *' * (k == self.selected)}", *_show.brief(self._models[k]), *score])
        return _show.Summary.of(facts, table, (f"Note: {note}" for note in self.notes))

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each column's effect against λ with matplotlib, on `ax` or on a new figure, and returns the axes."""
        chosen = None if self.selected is None else (str(self._options.select), self.lambdas[self.selected])
        return _plot.path(self._models, chosen, _show.status_of(self._models), ax)

    @cached_property
    def coefs(self) -> scipy.sparse.csr_array:
        """The coefficients, with a row for each model. `toarray()` makes them dense."""
        terms = np.concatenate([model.terms for model in self._models])
        starts = np.cumsum([0, *(len(model.terms) for model in self._models)])
        shape = len(self), self._models[0].columns
        return scipy.sparse.csr_array((terms["value"].copy(), terms["index"].copy(), starts), shape=shape)


def path(
    X: MatrixLike,
    y: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    cluster: ArrayLike | None = None,
    select: Criterion | None = None,
    **options: Unpack[GridKeywords],
) -> PathResult:
    """Fits a decreasing grid of λ, and with `select` picks one model: 'ebic' suits more columns than rows.

    The options are the parameters of `SqrtRegressorCV` but `cv`, `forward` and `rule`.
    """
    settings = PathOptions(select=select, **options)
    request = settings._request(X, y, sample_weight, cluster)
    result = PathResult(settings._solve("path", request), settings, request.rows.table)
    if result.selected is not None:
        _show.tell(result._models[result.selected].notes)
    return result
