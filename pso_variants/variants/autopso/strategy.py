"""The strategy: whose turn it is, and when a swarm starts again."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ...core import parameters, ranking
from ...core.arrays import Array, Points, Scores
from ...core.bfgs import CentralBFGS
from ...core.parameters import Number
from ...core.strategy import Strategy
from .axes import principal_axes
from .scout import Scout

SMALLEST, FIRST, LARGEST = 10, 12, 600  # swarm sizes


@dataclass(kw_only=True, eq=False)
class Parameters(parameters.Parameters):
    """A swarm with nothing to tune: it learns its steps and their basis, shrinks, restarts, and runs BFGS.

    pop_size: the particles that a swarm starts with; None chooses from the budget and the problem's size.

    `learned` holds "c" (the step's length), "share" (of directions that a step keeps) and "use" (how often),
    each for the box's axes and for the swarm's own, and those axes as the columns of "basis".
    """

    pop_size: Annotated[int | None, Number(4, whole=True, optional=True)] = None

    def _swarm_size(self, n_var: int) -> int:
        return self.pop_size or FIRST


class AutoPSO(Strategy[Parameters]):
    inertia = 0.5
    elite = 0.25  # the share of the swarm that leads
    learning_rate = 0.2
    least_use = 0.1  # of either basis, so that each can prove itself again
    shrinks = True
    collapsed = 1e-12  # the swarm's extent, relative to the box, at which it restarts
    restarts = True
    rotates_up_to = 200  # variables; beyond, a swarm has too few particles to show a basis
    descends_up_to = 2000  # variables; beyond, BFGS takes too much room

    def start(self, X: Array, scores: Scores) -> None:
        self.n_eval = len(X)
        self.scout = Scout(self.box, scores[scores.argmin()])
        self.batch = "moves"
        self._new_swarm(X, scores)

    def _new_swarm(self, X: Array, scores: Scores) -> None:
        self.P, self.scores, self.V = X, scores, np.zeros_like(X)  # personal bests and velocities
        self.size = 0  # at birth; chosen once there is progress to estimate the budget from
        self.born, self.age, self.spent = 0.0, 0, False
        self.basis = np.eye(self.box.n_var if self.box.n_var <= self.rotates_up_to else 0)
        # For steps along the box's axes [0] and along the swarm's own [1]:
        self.means = np.array([[0.5, 0.5], [0.3, 0.8]])  # of c, and of the share
        self.merit = [1.0, 1.0]

    def ask(self, progress: float) -> Array:
        self.steerable = True
        if self.spent or (not self.size and progress > 0):
            self.batch, self.born = "recruits", progress
            self.size = self._size_for(progress)
            missing = self.size - (0 if self.spent else len(self.P))
            if missing > 0:
                return self.box.sample(self.rng, missing)
        best = self.scores.argmin()
        if self.box.n_var <= self.descends_up_to and self.scout.wants(self.n_eval, progress):
            self.batch = "descent"
            self.steerable = False
            return self.scout.ask(self.P[best], self.scores[best])
        self.batch = "moves"
        self._shrink(progress)
        return self._move()

    def tell(self, X: Array, scores: Scores) -> bool:
        self.n_eval += len(X)
        if self.batch == "descent":
            self.scout.tell(X, scores, self.n_eval)
            return False
        self.scout.note(scores[scores.argmin()])
        if self.batch == "moves":
            self._learn(X, scores)
            return True
        restart, size, born = self.spent, self.size, self.born
        if not restart:
            X, scores = np.concatenate([self.P, X]), np.concatenate([self.scores, scores])
        self._new_swarm(X, scores)
        self.size, self.born = size, born
        return restart

    def _size_for(self, progress: float) -> int:
        """Grows as √(evaluations left × variables): 18 a variable at 10,000 evaluations a variable."""
        left = self.n_eval * (1 - progress) / (progress or 1.0)
        return self.p.pop_size or int(min(max(0.18 * math.sqrt(left * self.box.n_var), FIRST), LARGEST))

    def _shrink(self, progress: float) -> None:
        """Sort the swarm, best first, and drop the worst so that the smallest swarm is left at the end."""
        n = len(self.P)
        if self.shrinks and self.size > SMALLEST:
            n = round(SMALLEST + (self.size - SMALLEST) * (1 - progress) / ((1 - self.born) or 1.0))
        kept = self.scores.argsort(kind="stable")[:n]
        self.P, self.V, self.scores = self.P.take(kept, 0), self.V.take(kept, 0), self.scores[kept]

    def _move(self) -> Array:
        P, rng, box, n = self.P, self.rng, self.box, len(self.P)
        u = rng.random((7, n))
        # Each particle draws a basis, then a length c and a share of directions around that basis's means.
        self.rotated = u[0] < self._use()
        c, share = self.means.take(self.rotated, 1)
        drawn = c + 0.1 * np.tan(np.pi * u[1])  # Cauchy: now and then far longer
        self.c = np.minimum(np.where(drawn > 0, drawn, c), 1.0)
        self.share = np.minimum(np.maximum(share + (0.4 * u[2] - 0.2), 0.0), 1.0)

        # v ← w·v + c·(a leader − own best) + c·(one particle's best − another's)
        choices = np.array([[max(2, self.elite * n)], [n], [n - 1], [box.n_var]])
        leader, a, skipped, surely_kept = (u[3:] * choices).astype(int)
        step = P.take(leader, 0) - P
        step += P.take(a, 0) - P.take(a + 1 + skipped, 0, mode="wrap")
        step *= self.c[:, None]
        step += self.inertia * self.V

        # Only some directions of the step are kept.
        kept = rng.random(P.shape) < self.share[:, None]
        kept[np.arange(n), surely_kept] = True
        rows = self.rotated.nonzero()[0]
        if len(rows):
            along_own_axes = (step.take(rows, 0) / box.width).dot(self.basis) * kept.take(rows, 0)
            step[rows], kept[rows] = along_own_axes.dot(self.basis.T) * box.width, True
        step *= kept

        X = P + step
        inside = box.clip(X.copy())
        left = inside != X
        if np.count_nonzero(left):
            X = np.where(left, P + (inside - P) / 2, X)  # halfway to the bound
        return X

    def _use(self) -> float:
        """The chance that a particle steps along the swarm's own axes."""
        if not len(self.basis):
            return 0.0
        return self.least_use + (1 - 2 * self.least_use) * self.merit[1] / (self.merit[0] + self.merit[1])

    def _learn(self, X: Array, scores: Scores) -> None:
        gain, rate = ranking.gain(self.scores, scores), self.learning_rate
        c, share = self.c, self.share
        weighted = gain * np.array([c, c * c, share, share * share])
        for basis, mine in enumerate((~self.rotated, self.rotated)):
            if tried := np.count_nonzero(mine):
                self.merit[basis] += rate * (float(gain.dot(mine)) / tried + 1e-9 - self.merit[basis])
            # Lehmer means, weighted by gain. They lean to large values, since success favours timid steps.
            c1, c2, share1, share2 = weighted.dot(mine).tolist()
            if c1 and share1:
                self.means[0, basis] += rate * (c2 / c1 - self.means[0, basis])
                self.means[1, basis] += rate * (share2 / share1 - self.means[1, basis])

        # A particle that did worse goes back to its best and loses speed. Ties move, to cross plateaus.
        self.V *= 0.5
        moved = (scores <= self.scores).nonzero()[0]
        X = X.take(moved, 0)
        self.V[moved] = X - self.P.take(moved, 0)
        self.P[moved], self.scores[moved] = X, scores[moved]

        self.age += 1
        if self.age % max(1, self.box.n_var // 2) == 0:
            self._survey()

    def _survey(self) -> None:
        """Find the swarm's principal axes, and whether it has anything left to find."""
        U = (self.P - self.P[0]) / self.box.width
        U -= U.mean(axis=0)
        extent = np.abs(U).max()
        flat = not self.scores.min() < self.scores.max()
        self.spent = self.restarts and bool(flat or extent < self.collapsed)
        if len(self.basis) and extent > 0:
            self.basis = principal_axes(U / extent)

    def members(self) -> Points:
        return Points(self.P, self.scores)

    def learned(self) -> dict[str, Array | Points]:
        use = np.array([1 - self._use(), self._use()])
        return {"c": self.means[0], "share": self.means[1], "use": use, "basis": self.basis}

    def extra_floats(self) -> int:
        n_var = self.box.n_var
        recruits = 0 if self.p.pop_size else 12 * LARGEST * n_var
        return recruits + (CentralBFGS.floats_needed(n_var) if n_var <= self.descends_up_to else 0)
