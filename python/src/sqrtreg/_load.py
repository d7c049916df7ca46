"""Reads model files."""

import json
import os
from pathlib import Path

from ._call import call
from ._estimators import SqrtRegressor


def load(file: str | os.PathLike[str]) -> SqrtRegressor:
    """Returns the fitted estimator in a model file.

    The file is from `save`, from the command's `--out`, or from `--json` of its `fit`, `cv` or `path --select`.
    Of the parameters it records only `penalty`, `loss`, `huber_k`, `lam`, `degree`, `refit` and `tol`:
    set the others before fitting it again.
    """
    try:
        model = call("load", json.dumps(model_in(json.loads(Path(file).read_bytes()))).encode()).models[0]
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ValueError(f"{file} is cut short, or is no sqrtreg model: {error}") from None
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    details = model.details
    estimator = SqrtRegressor(
        penalty=details["penalty"],
        loss=details.get("loss", "sqrt"),
        huber_k=details.get("huber_k"),
        lam=model.lam,
        degree=model.degree or None,
        refit=details["refit"],
        tol=details["tolerance"],
    )
    return estimator._adopt(model, None)


def model_in(document: object) -> object:
    """Finds the model in a report of cv or path. The library judges whatever is no such report."""
    match document:
        case {"format": 1, "model": model}:
            return model
        case {"format": 1, "path": list(models), "selected": int(selected)} if 0 <= selected < len(models):
            return models[selected]
        case {"format": 1, "path": _}:
            raise ValueError("this path has no selected model: run path with --select")
    return document
