"""Results as text for a terminal, and as HTML for a notebook."""

import logging
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from typing import Self

import numpy as np

from ._model import Model

MOST_ROWS = 40
BRIEF = ("λ", "selected", "σ̂", "R²")
LOG = logging.getLogger("sqrtreg")
told: set[str] = set()


def tell(notes: Iterable[str]) -> None:
    """Logs notes. One that differs from an earlier one only in its numbers, as in a search, is logged as INFO."""
    for note in notes:
        kind = re.sub(r"-?\d[\d.e+-]*", "", note)
        LOG.log(logging.INFO if kind in told else logging.WARNING, "sqrtreg: %s", printable(note))
        told.add(kind)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def shorten(name: str, longest: int) -> str:
    name = printable(name)
    return name if len(name) <= longest else name[: longest // 2] + "…" + name[1 - longest // 2 :]


def rounded(value: float, digits: int = 4) -> str:
    """Keeps some significant digits, and all those before the point up to a billion."""
    if math.isnan(value):
        return "undefined"
    return f"{value:.0f}" if 10**digits - 0.5 <= abs(value) < 1e9 else f"{value:.{digits}g}"


def width(text: str) -> int:
    """In the cells of a terminal."""
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else not unicodedata.combining(c) for c in text)


class Summary(str):
    """The text of a report. It shows without quotes at a prompt, and as tables in a notebook."""

    _html: str

    @classmethod
    def of(cls, facts: dict[str, str], table: Sequence[Sequence[str]], notes: Iterable[str]) -> Self:
        """The table has its header first, and names in its first column."""
        facts = {label: printable(fact) for label, fact in facts.items()}
        rows = [[shorten(cell, 64) for cell in row] for row in table]
        notes = [printable(note) for note in notes]
        head = [f"{label:<10} {fact}".lstrip() for label, fact in facts.items()]
        parts = head, aligned(rows), [textwrap.fill(note, 100, subsequent_indent="  ") for note in notes]
        summary = cls("\n\n".join("\n".join(lines) for lines in parts if lines))
        summary._html = as_html(facts, rows, notes)
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        first, *gaps = (" " * (room - width(cell)) for room, cell in zip(widths, row, strict=True))
        cells = [row[0] + first, *(gap + cell for gap, cell in zip(gaps, row[1:], strict=True))]
        lines.append("  ".join(cells).rstrip())
    return lines


def as_html(facts: dict[str, str], rows: list[list[str]], notes: list[str]) -> str:
    def cell(tag: str, text: str, side: str) -> str:
        return f'<{tag} style="text-align: {side}">{escape(text)}</{tag}>'

    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(cell(tag, text, "right" if k else "left") for k, text in enumerate(cells)) + "</tr>"

    lines = ['<div class="tex2jax_ignore mathjax_ignore">', "<table>"]  # a $ in a name starts no formula
    lines += [f"<tr>{cell('th', label, 'left')}{cell('td', fact, 'left')}</tr>" for label, fact in facts.items()]
    lines += ["</table>"]
    if rows:
        lines += [f"<table><thead>{row('th', rows[0])}</thead><tbody>"]
        lines += [*(row("td", cells) for cells in rows[1:]), "</tbody></table>"]
    return "\n".join([*lines, "<ul>", *(f"<li>{escape(note)}</li>" for note in notes), "</ul></div>"])


def describe_data(model: Model) -> str:
    expanded = f", expanded to {model.columns} at degree {model.degree}" if model.degree else ""
    return f"{model.details['rows']} rows, {model.inputs} columns{expanded}"


def describe_status(status: str) -> str:
    return status if status == "converged" else f"NOT CONVERGED ({status})"


def status_of(models: Iterable[Model]) -> str:
    """That of the first model which did not converge, if there is one."""
    statuses = (model.details["status"] for model in models)
    return next((status for status in statuses if status != "converged"), "converged")


def share(r2: float) -> str:
    return "undefined" if math.isnan(r2) else f"{r2:z.4f}"


def brief(model: Model) -> list[str]:
    """A model as a row under the header BRIEF."""
    return [rounded(model.lam), str(len(model.terms)), rounded(model.measure("sigma")), share(model.measure("r2"))]


def model_summary(model: Model, search: dict[str, str], notes: list[str]) -> Summary:
    """`search` says how λ was chosen."""
    details, measure = model.details, model.measure
    penalty = f"{details['penalty']} at λ = {rounded(model.lam)} (λmax = {rounded(measure('lambda_max'))})"
    certificate = "stationarity" if math.isnan(measure("gap")) else "gap"
    accuracy = f"{certificate} {rounded(measure(certificate), 2)} (tolerance {details['tolerance']:g})"
    if details.get("route") == "search" and details["status"] == "converged":
        accuracy = "no single addition, removal or swap of a column that helps; a better subset may still exist"
    facts = {
        "Data": describe_data(model),
        **search,
        "Penalty": penalty + ", then least squares" * details["refit"] if model.lam else "none: λ = 0 is least squares",
        "Fit": f"σ̂ = {rounded(measure('sigma'))}, R² = {share(measure('r2'))}",
        "Status": f"{describe_status(details['status'])}, with {accuracy}",
        "Selected": f"{len(model.terms)} of {model.columns} columns",
    }
    if details.get("loss") == "huber":
        worst = f", the worst at {', '.join(map(str, model.outliers[:5]))} (from 0)" if model.outliers else ""
        facts["Huber"] = f"k = {details['huber_k']:g}; outlying rows: {details.get('outlier_count', 0)}{worst}"
    table = [["column", "coefficient", "effect"]]
    for k in np.argsort(-np.abs(model.terms["effect"]), kind="stable")[:MOST_ROWS]:
        table.append([model.names[k], rounded(model.terms["value"][k], 5), rounded(model.terms["effect"][k])])
    table.append(["(intercept)", rounded(model.intercept, 5), ""])
    legend = ["An effect is the coefficient times its column's spread."] if len(model.terms) else []
    if len(model.terms) > MOST_ROWS:
        legend.append(f"These are the {MOST_ROWS} largest effects; selected_ has all {len(model.terms)} coefficients.")
    return Summary.of(facts, table, [*legend, *(f"Note: {note}" for note in notes)])


def responses_summary(models: list[Model], notes: list[str]) -> Summary:
    facts = {
        "Data": f"{describe_data(models[0])}, {len(models)} responses",
        "Status": describe_status(status_of(models)),
    }
    table = [["response", *BRIEF], *([str(k), *brief(model)] for k, model in enumerate(models[:MOST_ROWS]))]
    notes = notes + [f"response {k}: {note}" for k, model in enumerate(models[:MOST_ROWS]) for note in model.notes]
    legend = f"These are {len(table) - 1} of the {len(models)} responses. estimators_[k].summary() gives one in full."
    return Summary.of(facts, table, [legend, *(f"Note: {note}" for note in notes)])
