"""Calls into the library: errors become exceptions, and Ctrl-C cancels."""

import ctypes
import json
import threading
import warnings
from collections.abc import Callable, Generator
from dataclasses import dataclass
from types import GeneratorType

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from . import _abi
from ._model import Floats, Model

ProgressCallback = Callable[[int, int], object]

FORK_ADVICE = "start workers by multiprocessing's 'spawn' or 'forkserver' method or joblib's default, or use threads"


@dataclass
class Answer:
    report: bytes
    models: list[Model]
    predictions: Floats
    stopped: str | None  # why a fit did not converge


def call(name: str, *arguments: ctypes.Structure | bytes) -> Answer:
    library = _abi.library()
    pointer = getattr(library, "sqrtreg_" + name)(*arguments)
    try:
        result = pointer.contents
        message = result.message and result.message.decode(errors="replace")
        if result.code == _abi.BAD_INPUT:
            raise ValueError(message.replace("is +Inf", "is inf").replace("is -Inf", "is -inf"))
        if result.code == _abi.FORKED:
            raise RuntimeError(f"{message}: {FORK_ADVICE}")
        if result.code == _abi.FAILED:
            raise RuntimeError(message)
        predictions = np.empty(result.prediction_count)
        if result.predictions:
            ctypes.memmove(predictions.ctypes.data, result.predictions, predictions.nbytes)
        models = [Model.from_c(model) for model in result.models[: result.model_count]]
        return Answer(result.report, models, predictions, message)
    finally:
        library.sqrtreg_free(pointer)


# An exception in a ctypes callback is lost, and Python raises KeyboardInterrupt on entering a function,
# before any `try`. So the monitor is a generator, which the library resumes inside its `try`.
RESUME = _abi.Monitor(GeneratorType.send)
GO_ON, CANCEL = 0, 1


def watch(
    progress: ProgressCallback | None, raised: list[BaseException]
) -> Generator[int, "ctypes._Pointer[_abi.Progress]", None]:
    try:
        while True:
            latest = yield GO_ON
            if progress is not None and latest.contents.total > 0:
                progress(latest.contents.done, latest.contents.total)
    except GeneratorExit:
        return
    except BaseException as error:
        raised.append(error)
    yield CANCEL


def solve(name: str, problem: _abi.Problem, flags: dict[str, object], progress: ProgressCallback | None) -> Answer:
    """Runs fit, path, cross_validate or infer, for a public function that calls Options._solve."""
    problem.options = json.dumps(flags).encode()
    raised: list[BaseException] = []
    if progress is not None or threading.current_thread() is threading.main_thread():  # only it gets signals
        monitor = watch(progress, raised)
        next(monitor)
        problem.monitor, problem.context = RESUME, monitor
    try:
        answer = call(name, problem)
    finally:
        if raised:
            raise raised.pop() from None
    if answer.stopped is not None:
        advice = "The result is the best so far; see max_iter, timeout and tol"
        warnings.warn(f"{answer.stopped}. {advice}.", ConvergenceWarning, stacklevel=4)
    return answer
