"""Moving proposals towards feasibility, with a model of the constraints learned from evaluated points."""

import numpy as np

from .arrays import Array
from .box import Box
from .constraints import Constraints


class Steering:
    def __init__(self, box: Box) -> None:
        self.box = box
        self.U = np.empty((0, box.n_var))
        self.known: Constraints | None = None

    def record(self, X: Array, constraints: Constraints) -> None:
        """Learn from evaluated points."""
        usable = np.isfinite(constraints.violation())
        parts = [constraints.rows(usable)] if self.known is None else [self.known, constraints.rows(usable)]
        recent = slice(-max(6 * (self.box.n_var + 1), 60), None)
        self.U = np.concatenate([self.U, self.box.relative(self.box.rounded(X[usable]))])[recent]
        self.known = Constraints.joined(parts).rows(recent)

    def recall(self, x: Array) -> Constraints | None:
        """The constraints at a point, if it is remembered."""
        rows = (self.box.relative(self.box.rounded(x[None])) == self.U).all(axis=1).nonzero()[0]
        return self.known.rows(rows[-1:]) if self.known is not None and len(rows) else None

    def steer(self, X: Array) -> None:
        """Move each point that is predicted to be infeasible onto the constraints that it fails, in place."""
        if self.known is None or len(self.U) <= self.box.n_var:
            return
        G, H, tolerance = self.known
        C = np.hstack([G, H - tolerance, -H - tolerance])
        slopes = np.linalg.lstsq(self.U - self.U.mean(axis=0), C - C.mean(axis=0), rcond=None)[0].T
        for x, u in zip(X, self.box.relative(X)):
            nearest = ((self.U - u) ** 2).sum(axis=1).argmin()
            predicted = C[nearest] + slopes.dot(u - self.U[nearest])
            if (fails := predicted > 0).any():
                x -= np.linalg.lstsq(slopes[fails], predicted[fails], rcond=None)[0] * self.box.width
        self.box.clip(X)
