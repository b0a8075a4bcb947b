"""Handing out a batch in parts, so that no generation is longer than the user asked for."""

from typing import Any

import numpy as np

from ...core.arrays import Array, Points, Scores
from ...core.constraints import Constraints


class Parts:
    """One batch: `take` and `put` in turn until it is `complete`, and then read it back `whole`.

    The rows whose scores are `known` are not handed out.
    """

    def __init__(self, X: Array, known: dict[int, Any] | None = None) -> None:
        self.X, self.known = X, known
        self.waiting = np.delete(X, list(known), axis=0) if known else X
        self.back: list[Points] = []
        self.constraints: list[Constraints] = []

    @property
    def complete(self) -> bool:
        return not len(self.waiting)

    def take(self, most: float) -> Array:
        n = int(min(most, len(self.waiting)))
        X, self.waiting = self.waiting[:n].copy(), self.waiting[n:]
        return X

    def put(self, X: Array, scores: Scores, constraints: Constraints | None = None) -> None:
        self.back.append(Points(X, scores))
        if constraints is not None:
            self.constraints.append(constraints)

    def whole(self) -> Points:
        if not self.known:
            return self.back[0] if len(self.back) == 1 else Points(*map(np.concatenate, zip(*self.back)))
        told = (point for part in self.back for point in zip(*part))
        points = [(x, self.known[row]) if row in self.known else next(told) for row, x in enumerate(self.X)]
        return Points(*map(np.array, zip(*points)))

    def whole_constraints(self) -> Constraints | None:
        return Constraints.joined(self.constraints) if self.constraints else None
