"""Times SqrtRegressorCV against scikit-learn's LassoCV, on the problems that bench exports.

go run ./bench -builds go -tables grid -export /tmp/problems
PYTHONPATH=bench/internal/peers python python/benchmark.py /tmp/problems/*.f64
"""

import argparse
import signal
import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NoReturn

from driver import load
from lassos import FOLDS, standardise
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV
from sklearn.model_selection import KFold

import sqrtreg

REPEATS, REPEAT_WITHIN = 5, 1.0  # seconds


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def least_time(work: Callable[[], object], cap: float) -> float:
    """Returns the cap if a run reaches it."""
    times: list[float] = []
    try:
        while len(times) < REPEATS and sum(times) < REPEAT_WITHIN:
            signal.setitimer(signal.ITIMER_REAL, cap)
            began = time.perf_counter()
            work()
            times.append(time.perf_counter() - began)
            signal.setitimer(signal.ITIMER_REAL, 0)
    except TimeoutError:
        return cap
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--cap", type=float, default=10, help="the seconds after which a fit is stopped")
    arguments = parser.parse_args()
    signal.signal(signal.SIGALRM, give_up)

    print("| problem | size | `SqrtRegressorCV` | `LassoCV` | ratio |\n|---|--:|--:|--:|--:|")
    ratios = []
    for file in arguments.problems:
        x, y = load(str(file))
        folds = KFold(FOLDS, shuffle=True, random_state=0)
        with warnings.catch_warnings():
            warnings.simplefilter("error", ConvergenceWarning)  # only a certified answer counts
            ours = least_time(partial(sqrtreg.SqrtRegressorCV(cv=folds).fit, x, y), arguments.cap)
            warnings.simplefilter("ignore", ConvergenceWarning)
            theirs = least_time(partial(LassoCV(cv=folds).fit, standardise(x)[0], y), arguments.cap)
        cells = [f"{'> ' * (seconds == arguments.cap)}{seconds:.3g} s" for seconds in (ours, theirs)]
        ratio = ""
        if ours < arguments.cap:
            ratios.append(theirs / ours)
            ratio = f"{'> ' * (theirs == arguments.cap)}{ratios[-1]:.1f}"
        print(f"| {file.stem} | {x.shape[0]:,} × {x.shape[1]:,} | {' | '.join(cells)} | {ratio} |", flush=True)
    if ratios:
        print(f"\nGeometric mean of the {len(ratios)} that sqrtreg finished: {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
