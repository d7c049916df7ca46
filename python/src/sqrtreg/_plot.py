"""Plots. They need matplotlib, which is imported only when one is drawn."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._model import Floats, Model
from ._show import describe_status, rounded, shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._infer import Inference

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
PALETTE = (BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY, FAINT = "#777777", "#c4c4c4"
EFFECT = "effect: coefficient × the column's spread"
MOST_LISTED, MOST_CURVES = 25, 300


def start(ax: "Axes | None", title: str, status: str, height: float = 4.4) -> "Axes":
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot() needs matplotlib, the extra `plot` of sqrtreg: pip install matplotlib") from error
        ax = pyplot.subplots(figsize=(7.5, height), layout="constrained")[1]
        ax.spines[["top", "right"]].set_visible(False)
    ax.set_title(title if status == "converged" else f"{title}\n{describe_status(status)}")
    return ax


def penalty_of(model: Model) -> str:
    name = str(model.details["penalty"])
    return "ℓ1" if name == "l1" else literal(name)


def literal(name: str) -> str:
    """A name as a label, in which a $ starts no formula."""
    return shorten(name, 36).replace("$", r"\$")


def start_list(ax: "Axes | None", title: str, status: str, names: Sequence[str], if_empty: str) -> "Axes":
    """Axes with a row for each name, from the top down."""
    ax = start(ax, title, status, height=1.3 + 0.24 * max(len(names), 5))
    ax.set_yticks(range(len(names)), [literal(name) for name in names])
    ax.set_ylim(max(len(names), 1) - 0.3, -0.7)
    if names:
        ax.axvline(0, color=GREY, linewidth=0.8)
    else:
        ax.text(0.5, 0.5, if_empty, ha="center", transform=ax.transAxes)
        ax.set_xticks([])
    return ax


def lambda_axis(ax: "Axes", lambdas: Floats) -> None:
    """λ falls from left to right. A grid that reaches 0 is linear below its least other value."""
    positive = lambdas[lambdas > 0]
    if len(positive) == len(lambdas):
        ax.set_xscale("log")
    elif len(positive):
        ax.set_xscale("symlog", linthresh=positive.min(), linscale=0.3)
    ax.xaxis.set_inverted(True)
    ax.set_xlabel("λ")


def effects(model: Model, ax: "Axes | None") -> "Axes":
    order = np.argsort(-np.abs(model.terms["effect"]), kind="stable")[:MOST_LISTED]
    title = f"{penalty_of(model)} at λ = {rounded(model.lam)}: {len(model.terms)} of {model.columns} columns"
    if len(order) < len(model.terms):
        title += f", the {len(order)} largest"
    ax = start_list(ax, title, model.details["status"], [model.names[k] for k in order], "No column is selected.")
    sizes = model.terms["effect"][order]
    ax.barh(range(len(order)), sizes, height=0.7, color=[BLUE if size > 0 else ORANGE for size in sizes])
    ax.set_xlabel(EFFECT)
    return ax


def curve(
    lambdas: Floats, mse: Floats, se: Floats, choices: dict[str, float], title: str, status: str, ax: "Axes | None"
) -> "Axes":
    ax = start(ax, title, status)
    finite = np.isfinite(mse)
    ax.errorbar(lambdas[finite], mse[finite], se[finite], fmt="o", markersize=3, color=BLUE, ecolor=FAINT)
    for (rule, lam), colour in zip(choices.items(), (ORANGE, GREEN), strict=True):
        ax.axvline(lam, color=colour, linestyle="--", linewidth=1, label=f"{rule}: λ = {rounded(lam)}")
    if finite.any() and 0 < 8 * mse.min() < mse[finite].max():  # a linear axis would flatten the valley
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], mse.min() / 2))
    lambda_axis(ax, lambdas)
    ax.set_ylabel("mean squared error ± standard error")
    ax.legend()
    return ax


def path(models: Sequence[Model], chosen: tuple[str, float] | None, status: str, ax: "Axes | None") -> "Axes":
    # Squared shares of each model's effects favour the columns of small models over the noise that large ones take in.
    ranks: dict[int, float] = defaultdict(float)
    for model in models:
        shares = model.terms["effect"] / (np.abs(model.terms["effect"]).sum() or 1)
        for index, share in zip(model.terms["index"].tolist(), shares.tolist(), strict=True):
            ranks[index] += share**2
    drawn = sorted(ranks, key=lambda index: -ranks[index])[:MOST_CURVES]
    curves, names = {index: np.zeros(len(models)) for index in drawn}, {}
    for k, model in enumerate(models):
        for (index, _, effect), name in zip(model.terms.tolist(), model.names, strict=True):
            if index in curves:
                curves[index][k], names[index] = effect, name

    some = f": {len(drawn)} of its {len(ranks)} curves" if len(drawn) < len(ranks) else ""
    ax = start(ax, f"{penalty_of(models[0])} path{some}", status)
    lambdas = np.array([model.lam for model in models])
    marker = "o" if len(models) == 1 else ""
    for index in drawn[len(PALETTE) :]:
        ax.plot(lambdas, curves[index], marker=marker, color=FAINT, linewidth=0.6)
    keys = [
        ax.plot(lambdas, curves[index], marker=marker, color=colour, label=literal(names[index]))[0]
        for index, colour in zip(drawn, PALETTE, strict=False)
    ]
    if chosen is not None:
        label = f"{chosen[0].upper()}: λ = {rounded(chosen[1])}"
        keys.append(ax.axvline(chosen[1], color=GREY, linestyle="--", linewidth=1, label=label))
    if not drawn:
        ax.plot(lambdas, np.zeros(len(models)), color=FAINT)
        ax.text(0.5, 0.6, "No column is selected at any λ.", ha="center", transform=ax.transAxes)
    if keys:
        legend = ax.legend(keys, ["key"] * len(keys), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for text, key in zip(legend.get_texts(), keys, strict=True):  # a legend hides labels that start with _
            text.set_text(str(key.get_label()))
    lambda_axis(ax, lambdas)
    ax.set_ylabel(EFFECT)
    return ax


def intervals(result: "Inference", ax: "Axes | None") -> "Axes":
    ranked = sorted((e for e in result if np.isfinite(e.se)), key=lambda e: (e.p, -abs(e.t)))
    shown = ranked[:MOST_LISTED]
    title = f"{100 * result.level:g}% confidence intervals"
    if len(shown) < len(ranked):
        title += f": the {len(shown)} least p-values of {len(ranked)}"
    ax = start_list(ax, title, result.status, [e.name for e in shown], "No column has an estimate.")
    # Columns in different units share an axis as effects.
    as_effects = len(shown) > 1 and all(np.isfinite(e.spread) for e in shown)
    for row, e in enumerate(shown):
        scale = e.spread if as_effects else 1
        colour = GREY if not e.p_adjusted < 1 - result.level else BLUE if e.estimate > 0 else ORANGE
        ax.plot([e.lower * scale, e.upper * scale], [row, row], color=colour)
        ax.plot(e.estimate * scale, row, "o", markersize=4, color=colour)
    key = f"in colour: {'p' if result.adjust == 'none' else 'adjusted p'} < {1 - result.level:.3g}"
    ax.set_xlabel(f"{EFFECT if as_effects else 'coefficient'} ({key})")
    return ax
