"""A fitted model, as the library gives it."""

import ctypes
import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _abi

Floats = NDArray[np.float64]
# A JSON object.
Document = dict[str, Any]


def read_only(array: Floats) -> Floats:
    """Predictions come from the model, so a change to one of its arrays would go unnoticed."""
    array.flags.writeable = False
    return array


@dataclass(eq=False)
class Model:
    """A copy of a sqrtreg_model. It holds nothing of the library's, and parses its JSON only on demand."""

    inputs: int
    degree: int
    columns: int
    lam: float
    intercept: float
    terms: NDArray[np.void]
    names_json: bytes
    details_json: bytes

    @classmethod
    def from_c(cls, m: _abi.Model) -> Self:
        terms = np.frombuffer(ctypes.string_at(m.terms, m.term_count * _abi.TERM.itemsize), _abi.TERM)
        return cls(m.inputs, m.degree, m.columns, m.lam, m.intercept, terms, m.names, m.details)

    def to_c(self) -> _abi.Model:
        """The result points into this model."""
        if self.terms.ctypes.data % 8:  # a pickle that joblib maps from a file may be unaligned
            self.terms = self.terms.copy()
        sizes = self.inputs, self.degree, self.columns
        terms = self.terms.ctypes.data, len(self.terms)
        return _abi.Model(*sizes, self.lam, self.intercept, *terms, self.names_json, self.details_json)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def details(self) -> Document:
        details: Document = json.loads(self.details_json)
        del details["coefficients"]
        return details

    @cached_property
    def coef(self) -> Floats:
        coef = np.zeros(self.columns)
        coef[self.terms["index"]] = self.terms["value"]
        return read_only(coef)

    @cached_property
    def names(self) -> list[str]:
        """One for each term."""
        return list(json.loads(self.names_json))

    @property
    def notes(self) -> list[str]:
        return list(self.details.get("notes") or ())

    @property
    def outliers(self) -> list[int]:
        return [outlier["row"] - 1 for outlier in self.details.get("outliers", ())]

    def by_name(self) -> dict[str, float]:
        return dict(zip(self.names, self.terms["value"].tolist(), strict=True))

    def measure(self, name: str) -> float:
        """A number of the details, which is NaN where it does not apply."""
        value = self.details[name]
        return np.nan if value is None else float(value)
