"""Times one coefficient of a panel of a million rows, beside a default fit and pyfixest.

Usage: python bench/coverage/panel.py, with sqrtreg and pyfixest installed.
"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyfixest

import sqrtreg

UNITS, YEARS, CONTROLS, REPEATS = 100_000, 10, 50, 3


def report(name: str, call: Callable[[], str]) -> None:
    """Prints the best of some runs. The first pays for fresh memory, and in pyfixest for compiling."""
    runs = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        found = call()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    walls, cpus = zip(*runs, strict=True)
    print(f"| {name} | {min(walls):.2f} s | {min(cpus):.2f} s | {cpus[0]:.2f} s | {found} |", flush=True)


def main() -> None:
    random = np.random.default_rng(1)
    unit, year = np.divmod(np.arange(UNITS * YEARS), YEARS)
    effect = random.normal(size=UNITS)[unit] + random.normal(size=YEARS)[year]
    x = random.normal(size=(CONTROLS + 1, len(unit))).T
    x[:, 0] += effect + x[:, 1:4].sum(axis=1) / 2
    y = x[:, :4].sum(axis=1) + effect + random.normal(size=len(unit))
    names = [f"x{j + 1}" for j in range(CONTROLS + 1)]
    table = pd.DataFrame(x, columns=names).assign(y=y, unit=unit, year=year)

    def fit() -> str:
        return f"{sqrtreg.SqrtRegressor().fit(x, y).coef_[0]:.6f}"

    def infer() -> str:
        found = sqrtreg.infer(x, y, of=0, absorb=[unit, year], cluster=unit)["x1"]
        return f"{found.estimate:.6f} ± {found.se:.6f}"

    def feols() -> str:
        found = pyfixest.feols(f"y ~ {' + '.join(names)} | unit + year", table, vcov={"CRV1": "unit"}, lean=True)
        return f"{found.coef()['x1']:.6f} ± {found.se()['x1']:.6f}"

    print("| call | time | CPU | CPU of the first run | estimate |\n|---|--:|--:|--:|---|")
    report("default fit", fit)
    report("infer", infer)
    report("pyfixest " + pyfixest.__version__, feols)


if __name__ == "__main__":
    main()
