"""A two-dimensional y: many responses on one X."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import _data, _table
from ._model import Floats
from ._options import Request
from ._rules import spellings
from ._table import EncodedTable, TrainingTable


@dataclass
class Responses:
    values: Floats  # with a column for each
    names: list[str | None]

    @classmethod
    def of(cls, y: ArrayLike) -> Self | None:
        """Returns None unless y has several columns."""
        array = np.asarray(y)
        if array.ndim != 2 or array.shape[1] < 2:
            return None
        values = _data.reals("y", array.ravel("F")).reshape(array.shape, order="F")
        labels = y.columns if _data.is_frame(y) else range(array.shape[1])
        return cls(values, [label if isinstance(label, str) and label.strip() else None for label in labels])

    def first(self, na: object) -> Floats:
        """The first response, with a gap wherever any has one. It stands for all while the rows are read."""
        return np.where(_table.are_gaps(self.values, spellings(na) or ()).any(axis=1), np.nan, self.values[:, 0])

    def join(self, request: Request) -> None:
        """Puts all the responses in the place of the first, one after the other."""
        kept = self.values if request.rows.kept is None else self.values[request.rows.kept]
        request.problem.data.y = request.loan.array(np.asfortranarray(kept))

    def tables(self, table: TrainingTable | EncodedTable | None) -> list[TrainingTable | EncodedTable | None]:
        """The training table of each, which differ in the name of the response."""
        if not isinstance(table, EncodedTable):
            return [table and replace(table, response=name) for name in self.names]
        names = _table.clean_names([*table.names, *(name or "y" for name in self.names)])[len(table.names) :]
        return [replace(table, document=table.document | {"response": name}) for name in names]
