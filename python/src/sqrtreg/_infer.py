"""Confidence intervals."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, fields
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _plot, _show
from ._data import MatrixLike, reals
from ._model import Document
from ._options import Keywords, Options, Request
from ._rules import FRACTION, one_of, option, whole
from ._table import TrainingTable

if TYPE_CHECKING:
    import pandas
    import polars
    from matplotlib.axes import Axes

Method = Literal["debiased", "double-selection"]
Adjustment = Literal["holm", "bh", "none"]
Columns = str | int | Iterable[str | int]

NUMBERS = ("estimate", "se", "lower", "upper", "df", "t", "p", "p_adjusted")
PRINTED = {"estimate": ".4g", "se": ".4g", "lower": ".4g", "upper": ".4g", "p": ".2g", "p_adjusted": ".2g"}


@dataclass(frozen=True)
class Estimate:
    """A coefficient, in the data's units. If it is not estimable the numbers are NaN, and `note` says why."""

    index: int
    name: str
    estimate: float
    se: float
    lower: float
    upper: float
    df: float
    t: float
    p: float
    p_adjusted: float
    controls: list[str]
    note: str
    spread: float = np.nan  # of the column: an estimate times it can be compared across columns

    @classmethod
    def _of(cls, row: Document) -> Self:
        numbers = {key: np.nan if row[key] is None else float(row[key]) for key in (*NUMBERS, "spread")}
        return cls(row["index"], row["name"], controls=row["controls"], note=row.get("note", ""), **numbers)


@dataclass(frozen=True, repr=False)
class Inference:
    """The estimates, in the order of the columns. `result[name]` is one of them."""

    estimates: list[Estimate]
    rows: int
    columns: int
    method: str
    errors: str
    level: float
    adjust: str
    status: str
    notes: list[str]

    def __len__(self) -> int:
        return len(self.estimates)

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def __getitem__(self, name: str) -> Estimate:
        return {estimate.name: estimate for estimate in self}[name]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each estimate, indexed by name."""
        import pandas

        columns = [f.name for f in fields(Estimate) if f.name != "spread"]
        return pandas.DataFrame(map(asdict, self), columns=columns).set_index("name")

    def to_polars(self) -> "polars.DataFrame":
        """A row for each estimate."""
        import polars

        kinds = {"index": int, "name": str} | dict.fromkeys(NUMBERS, float) | {"controls": list[str], "note": str}
        return polars.DataFrame(map(asdict, self), schema=kinds)

    def summary(self) -> _show.Summary:
        """The table and its notes. It is a string, and a table in a notebook."""
        shown, notes = self.estimates, list(self.notes)
        if len(shown) > _show.MOST_ROWS:
            shown = sorted(shown, key=lambda e: (np.isnan(e.p), e.p, -abs(e.t)))[: _show.MOST_ROWS]
            notes.append(f"These are the {len(shown)} of {len(self)} with the least p. to_pandas() has them all.")
        notes += [f"{e.name} is not estimable: {e.note}." for e in shown if e.note]
        table = [["", *PRINTED]]
        table += [[e.name, *(format(getattr(e, key), how) for key, how in PRINTED.items())] for e in shown]
        title = (
            f"{100 * self.level:g}% intervals from {self.rows} rows and {self.columns} columns "
            f"(method: {self.method}, errors: {self.errors}, adjust: {self.adjust})"
        )
        return _show.Summary.of({"": title}, table, notes)

    def __repr__(self) -> str:
        return self.summary().replace("\n\n", "\n")

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the intervals with the least p with matplotlib, on `ax` or on a new figure, and returns the axes."""
        return _plot.intervals(self, ax)


@dataclass(kw_only=True, eq=False, repr=False)
class Question(Options):
    method: Method = option("debiased", one_of(Method))
    level: float = option(0.95, FRACTION)
    adjust: Adjustment = option("holm", one_of(Adjustment))
    _input_names: list[str] = field(default_factory=list, init=False)

    def _inputs(self) -> list[str]:
        return self._input_names

    def _monomials(self) -> Iterator[tuple[str, ...]]:
        """The factors of each column, in the library's order: x1, x2, or with a degree 1, x1, x2, x1², x1·x2, x2²."""
        for degree in [1] if self.degree is None else range(self.degree + 1):
            yield from combinations_with_replacement(self._inputs(), degree)

    def _names(self) -> Iterator[str]:
        for factors in self._monomials():
            yield "*".join(f"{name}^{n}" if n > 1 else name for name, n in Counter(factors).items()) or "1"

    def _leave_out(self, reference: Columns, request: Request) -> None:
        inputs = self._inputs()
        left_out = {inputs[j] for j in positions("reference", reference, inputs, len(inputs))}
        if left_out:
            given = 1.0 if self.penalty_factors is None else reals("penalty_factors", self.penalty_factors)
            kept = [left_out.isdisjoint(factors) for factors in self._monomials()]
            request.problem.penalty_factors = request.loan.array(np.where(kept, given, np.inf))


def positions(argument: str, columns: Columns, names: Iterable[str], count: int) -> list[int]:
    """Finds columns among `count` names, and reads no more of these than it must."""
    listed = list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    unknown = {column for column in listed if isinstance(column, str)}
    places = {}
    for place, name in enumerate(names if unknown else ()):
        if name in unknown:
            places[name] = place
            unknown.remove(name)
        if not unknown:
            break
    if unknown:
        raise ValueError(f"{argument} names {min(unknown)!r}, which is no column")
    for column in listed:
        if not isinstance(column, str):
            whole(0, count - 1).apply(f"each of {argument} that is no name", column)
    return [places[column] if isinstance(column, str) else int(column) for column in listed]


def infer(
    X: MatrixLike,
    y: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    of: Columns | None = None,
    keep: Columns = (),
    reference: Columns = (),
    cluster: ArrayLike | None = None,
    method: Method = "debiased",
    level: float = 0.95,
    adjust: Adjustment = "holm",
    **options: Unpack[Keywords],
) -> Inference:
    """Estimates coefficients with confidence intervals, which allow for the selection of the controls.

    Parameters
    ----------
    of, keep : names, or positions from 0
        The columns to estimate, by default all; and those that are always among the controls.
    reference : names, or positions from 0
        One indicator of each category, for its others to be compared with. It is left out, with its monomials.
    cluster : array, optional
        One label a row: rows with one label may share their noise.
    method : {"debiased", "double-selection"}
    level : float
        The coverage of each interval.
    adjust : {"holm", "bh", "none"}
        How `p_adjusted` allows for the number of columns estimated.
    **options
        As for `SqrtRegressor`: errors, which here is "robust" by default, fit_intercept, degree, count_weights,
        tol, max_iter, timeout, threads and progress. penalty_factors may be 1, 0 to keep a column, or inf to leave
        it out.
    """
    question = Question(method=method, level=level, adjust=adjust, **options)
    request = question._request(X, y, sample_weight, cluster)
    unnamed = [f"x{j + 1}" for j in range(request.x.shape[1])]
    question._input_names = list(request.rows.flags.get("names", unnamed))
    if isinstance(request.rows.table, TrainingTable) and request.rows.table.named:
        question._input_names = request.rows.table.names
    question._leave_out(reference, request)
    request.flags["keep"] = positions("keep", keep, question._names(), request.columns)
    if of is not None:
        request.flags["of"] = positions("of", of, question._names(), request.columns)
        if not request.flags["of"]:
            raise ValueError("of is empty: name a column, or pass None for all")
    report = {"notes": []} | json.loads(question._solve("infer", request).report)
    _show.tell(report["notes"])
    report["notes"] = request.notes + report["notes"]
    report["estimates"] = [Estimate._of(row) for row in report["estimates"]]
    return Inference(**{f.name: report[f.name] for f in fields(Inference)})
