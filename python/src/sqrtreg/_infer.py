"""Confidence intervals."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _plot, _show
from ._data import Frame, MatrixLike, is_frame
from ._model import Document, Floats
from ._options import CommonKeywords, Options, Request
from ._rules import FRACTION, one_of, option, whole
from ._table import clean_names
from ._training import Columns, listed

if TYPE_CHECKING:
    import pandas
    import polars
    from matplotlib.axes import Axes

Method = Literal["debiased", "double-selection"]
Adjustment = Literal["holm", "bh", "none"]
Controls = Literal["auto", "selected", "all"]
Errors = Literal["classical", "robust", "hac"]
# One set of labels of the rows, or several. A string names a column of X.
Labels = str | ArrayLike | Frame | Sequence[str | ArrayLike]

NUMBERS = ("estimate", "se", "lower", "upper", "df", "t", "p", "p_adjusted")
TABULATED = {"index": int, "name": str} | dict.fromkeys(NUMBERS, float) | {"controls": list[str], "note": str}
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
    route: str = "selected"  # or "all", for least squares on all columns
    similar: tuple[str, ...] = ()  # the controls that are so like the column that its interval is long

    @classmethod
    def _of(cls, row: Document) -> Self:
        numbers = {key: np.nan if row[key] is None else float(row[key]) for key in (*NUMBERS, "spread")}
        return cls(
            row["index"],
            row["name"],
            controls=row["controls"],
            note=row.get("note", ""),
            route=row["route"],
            similar=tuple(row.get("similar", ())),
            **numbers,
        )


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
    clusters: tuple[int, ...] = ()  # the count of each way
    absorbed: tuple[int, ...] = ()  # the levels of each effect
    lags: int | None = None
    references: tuple[str, ...] = ()  # the levels that the others are compared with

    def __len__(self) -> int:
        return len(self.estimates)

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def __getitem__(self, name: str) -> Estimate:
        return {estimate.name: estimate for estimate in self}[name]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each estimate, indexed by name."""
        import pandas

        return pandas.DataFrame(map(asdict, self), columns=list(TABULATED)).set_index("name")

    def to_polars(self) -> "polars.DataFrame":
        """A row for each estimate."""
        import polars

        return polars.DataFrame(map(asdict, self), schema=TABULATED)

    def summary(self) -> _show.Summary:
        """The table and its notes. It is a string, and a table in a notebook."""
        shown, notes = self.estimates, list(self.notes)
        if len(shown) > _show.MOST_ROWS:
            shown = sorted(shown, key=lambda e: (np.isnan(e.p), e.p, -abs(e.t)))[: _show.MOST_ROWS]
            notes.append(f"These are the {len(shown)} of {len(self)} with the least p. to_pandas() has them all.")
        notes += [f"{e.name} is not estimable: {e.note}." for e in shown if e.note]
        notes += [f"{e.name} is similar to {', '.join(e.similar)}: its interval is long." for e in shown if e.similar]
        if self.references:
            notes.append(f"Levels are compared with {', '.join(self.references)}.")
        table = [["", *PRINTED]]
        table += [[e.name, *(format(getattr(e, key), how) for key, how in PRINTED.items())] for e in shown]
        absorbed = f", absorbed levels: {' + '.join(map(str, self.absorbed))}" if self.absorbed else ""
        title = (
            f"{100 * self.level:g}% intervals from {self.rows} rows and {self.columns} columns "
            f"(method: {self.method}, errors: {self.errors}, adjust: {self.adjust}{absorbed})"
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
    controls: Controls = option("auto", one_of(Controls))
    expand_controls: int | None = option(None, whole(1, 100))
    errors: Errors | None = option(None, one_of(Errors))  # type: ignore[assignment]
    lags: int | None = option(None, whole(0))
    counts_chosen: bool = False

    def _doubts_counts(self, weights: Floats) -> bool:
        """Counts shorten the intervals by the root of their mean, so a mean of 4 already misleads."""
        return not self.counts_chosen and bool(weights[weights > 0].mean() >= 4)


def split(argument: str, columns: Columns | None, count: int, request: Request) -> tuple[list[int], list[str]]:
    """Returns the positions among `count` columns, and the names as the library spells them."""
    given = listed(columns)
    names = [column for column in given if isinstance(column, str)]
    for column in given:
        if not isinstance(column, str):
            whole(0, count - 1).apply(f"each of {argument} that is no name", column)
    labels = request.rows.table.names if request.rows.table is not None and names else []
    spelt = dict(zip(labels, clean_names(labels), strict=True)) if labels else {}
    return [int(column) for column in given if not isinstance(column, str)], [spelt.get(name, name) for name in names]


def label_sets(labels: Any, rows: int) -> list[str | ArrayLike]:
    """Tells several sets of labels from one, which may be a list with a label for each row."""
    if labels is None:
        return []
    if is_frame(labels):
        return [labels[name] for name in labels.columns]
    if isinstance(labels, np.ndarray) and labels.ndim == 2:
        return list(labels.T)
    sets = list(labels) if isinstance(labels, list | tuple) and len(labels) != rows else [labels]
    return sets if all(isinstance(one, str) or np.ndim(one) == 1 for one in sets) else [labels]


def names_in(sets: list[str | ArrayLike]) -> list[str]:
    return [labels for labels in sets if isinstance(labels, str)]


def set_aside(X: Any, names: list[str], options: CommonKeywords) -> Any:
    """Returns X without the columns that only label its rows, which the options then cease to name."""
    if not names:
        return X
    options["categorical"] = [name for name in listed(options.get("categorical")) if name not in names] or None
    options["ignore"] = [name for name in listed(options.get("ignore")) if name not in names] or None
    return X[[name for name in X.columns if name not in names]]


def look_up(argument: str, sets: list[str | ArrayLike], X: MatrixLike) -> list[ArrayLike]:
    """Replaces the names among sets of labels by those columns of X."""
    found: list[ArrayLike] = []
    for labels in sets:
        if not isinstance(labels, str):
            found.append(labels)
        elif is_frame(X) and labels in list(X.columns):
            found.append(X[labels])
        else:
            raise ValueError(f"{argument} names {labels!r}, which is no column of X")
    return found


def infer(
    X: MatrixLike,
    y: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    of: Columns | None = None,
    keep: Columns = (),
    reference: Columns = (),
    cluster: Labels | None = None,
    absorb: Labels | None = None,
    controls: Controls = "auto",
    expand_controls: int | None = None,
    errors: Errors | None = None,
    lags: int | None = None,
    method: Method = "debiased",
    level: float = 0.95,
    adjust: Adjustment = "holm",
    **options: Unpack[CommonKeywords],
) -> Inference:
    """Estimates coefficients with confidence intervals, which allow for the selection of the controls.

    Parameters
    ----------
    of, keep : names, patterns such as "female*", or positions from 0
        The columns to estimate, by default all; and those that are always among the controls.
    reference : names, or positions from 0
        One indicator of each category, for its others to be compared with. It is left out, with its monomials.
        For a column of text it is "NAME=LEVEL", and by default the most frequent level.
    cluster : labels, or a list of two sets for two-way clusters
        Rows with one label may share their noise. A set is an array with one label a row, or the name of a
        column of X, which then is no predictor and has no position.
    absorb : labels, or a list of such sets
        Each label gets a fixed effect.
    controls : {"auto", "selected", "all"}
        "auto" selects them, but on tall data reports least squares on all columns where that differs.
    expand_controls : int, optional
        Adds the monomials up to this degree of the columns that are not in `of`.
    errors : {"robust", "classical", "hac"}
        "hac" is for a time series, whose noise may be correlated over `lags` rows.
    method : {"debiased", "double-selection"}
    level : float
        The coverage of each interval.
    adjust : {"holm", "bh", "none"}
        How `p_adjusted` allows for the number of columns estimated.
    **options
        As for `SqrtRegressor`: fit_intercept, degree, count_weights, missing, na, categorical, ignore, tol, max_iter,
        timeout, threads and progress. penalty_factors may be 1, 0 to keep a column, or inf to leave it out.
    """
    rows = len(np.atleast_1d(np.asarray(y)))
    clusters, effects = label_sets(cluster, rows), label_sets(absorb, rows)
    if len(clusters) > 2:
        raise ValueError(f"cluster must be one label for each of the {rows} rows, or two such sets")
    keep, categorical = listed(keep), listed(options.get("categorical"))
    # As in the command, to keep a column of clusters is to absorb it.
    effects += [name for name in names_in(clusters) if name in keep and name not in names_in(effects)]
    absorbed = names_in(effects)
    cluster_labels, effect_labels = look_up("cluster", clusters, X), look_up("absorb", effects, X)
    X = set_aside(X, absorbed + [name for name in names_in(clusters) if name not in categorical], options)

    question = Question(
        method=method,
        level=level,
        adjust=adjust,
        controls=controls,
        expand_controls=expand_controls,
        errors=errors,
        lags=lags,
        counts_chosen="count_weights" in options,
        **options,
    )
    request = question._request(X, y, sample_weight, cluster_labels[0] if clusters else None)
    name_columns(request, of, [column for column in keep if column not in absorbed], reference)
    numbered = [request.labels("absorb", labels) for labels in effect_labels]
    more = [
        request.loan.array(np.concatenate(numbered) if numbered else None),  # type: ignore[arg-type]
        request.loan.array(request.labels("cluster", cluster_labels[1]) if len(clusters) == 2 else None),
    ]
    report = json.loads(question._solve("infer_panel", request, *more).report)
    _show.tell(report["notes"])
    report |= {
        "estimates": [Estimate._of(row) for row in report["estimates"]],
        "notes": request.notes + report["notes"],
        "clusters": tuple(report[way] for way in ("clusters", "second_clusters") if way in report),
        "absorbed": tuple(report.get("absorbed", ())),
        "references": tuple(report["references"]),
    }
    return Inference(**{f.name: report.get(f.name) for f in fields(Inference)})


def name_columns(request: Request, of: Columns | None, keep: Columns, reference: Columns) -> None:
    """Hands over positions and names. The library finds the names, as it does for the command."""
    flags, inputs = request.flags, request.x.shape[1]
    for argument, columns in ("of", of), ("keep", keep):
        positions, names = split(argument, columns, request.columns, request)
        if "degree" in flags and "1" in names:  # the first monomial, and no number of a column
            positions, names = [0, *positions], [name for name in names if name != "1"]
        flags[argument], flags[argument + "_names"] = positions, names
    if of is not None and not (flags["of"] or flags["of_names"]):
        raise ValueError("of is empty: name a column, or pass None for all")
    positions, names = split("reference", reference, inputs, request)
    known = request.rows.flags.get("names")
    flags["reference"] = names + [known[j] if known else f"x{j + 1}" for j in positions]
