"""Handing out a batch in parts, so that no generation is longer than the user asked for."""

import numpy as np

from ...core.arrays import Array, Points, Scores
from ...core.constraints import Constraints


class Parts:
    """One batch: `take` and `put` in turn until it is `complete`, and then read it back `whole`."""

    def __init__(self, X: Array) -> None:
        self.waiting = X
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
        if len(self.back) == 1:
            return self.back[0]
        return Points(*map(np.concatenate, zip(*self.back)))

    def whole_constraints(self) -> Constraints | None:
        return Constraints.joined(self.constraints) if self.constraints else None
