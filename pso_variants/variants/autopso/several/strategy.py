"""Whose turn it is, the swarm's or a sweep's, and what makes a generation."""

import math

import numpy as np

from ....core.arrays import Array, Points, Scores
from ....core.strategy import Strategy
from ..strategy import Parameters
from ..sweep import Sweep, sweepable
from ..visited import Visited
from .move import FrontSwarm

SMALLEST, USUAL, LARGEST = 12, 100, 200  # swarm sizes


class SeveralAutoPSO(Strategy[Parameters]):
    steerable = False  # it steers the swarm's moves itself, and leaves a sweep's points as they are
    can_stick = False

    new_swarm = FrontSwarm
    first_size = 4.5  # of the swarm, times the root of the budget for each variable
    last_size = 0.4  # times the root of the budget
    ps=1
    first_sweep = 30.0  # evaluations before it, for each variable
    rest = 4.0  # evaluations left to the swarm after a sweep, for each one that the sweep took
    backoff = 3.0  # lengthens the rest with every sweep in a row that gained little

    def start(self, X: Array, scores: Scores) -> None:
        box = self.box
        self.n_eval = self.generation_end = len(X)
        self.swarm = self.new_swarm(box, self.rng, Points(X, scores))
        self.recruiting = True
        self.sweep: Sweep | None = None
        self.sweep_due = self.first_sweep * box.n_var if len(sweepable(box)) else math.inf
        self.misses = 0
        self.visited = None if box.real.all() else Visited(box, self.rng)  # real points seldom come up twice
        self._remember(X)

    def ask(self, progress: float) -> Array:
        swarm = self.swarm
        swarm.size = self.p.pop_size or self._size(progress)
        self.recruiting &= len(swarm.P) < swarm.size
        if self.sweep is None and self.n_eval >= self.sweep_due and not self.recruiting:
            self.sweep = Sweep(self.box, self.rng, swarm.compromise(), swarm.frame)
        if self.sweep is not None:
            return self.sweep.ask(swarm.size)
        if self.recruiting:
            X = self.steer(self.box.sample(self.rng, swarm.size - len(swarm.P)))
        else:
            X = swarm.move()
            if self.steering is not None:
                rows = np.flatnonzero(self.rng.random(swarm.n_inside) < self.ps)
                X[rows] = self.steer(X[rows])
        fresh = X if self.visited is None else self.visited.renewed(X)
        return fresh if len(fresh) else X

    def tell(self, X: Array, scores: Scores) -> bool:
        swarm, sweep = self.swarm, self.sweep
        self.n_eval += len(X)
        self._remember(X)
        moved = sweep is None and not self.recruiting and len(X) == len(swarm.P)
        (swarm.learn if moved else swarm.welcome)(X, scores)
        self.recruiting = False
        if sweep is not None:
            sweep.tell(X, scores)
            if sweep.done:
                self.misses = 0 if sweep.gain > 0.1 else self.misses + 1
                self.sweep_due = self.n_eval + sweep.n_eval * self.rest * self.backoff**self.misses
                self.sweep = None
        if not moved and self.n_eval < self.generation_end + swarm.size:
            return False
        self.generation_end = self.n_eval
        return True

    def _size(self, progress: float) -> int:
        """Large at first, to find the right basins, and small at the end, for many generations."""
        budget = self.n_eval + self.left
        if not self.paced or budget == math.inf:
            return USUAL
        last = min(max(self.last_size * math.sqrt(budget), SMALLEST), USUAL)
        first = min(max(self.first_size * math.sqrt(budget / self.box.n_var), last), LARGEST)
        return round(first + (last - first) * progress)

    def _remember(self, X: Array) -> None:
        if self.visited is not None:
            self.visited.add(X)
            if self.visited.exhausted:
                self.finished = "every point has been evaluated"

    def members(self) -> Points:
        return Points(self.swarm.P, self.swarm.scores)

    def velocities(self) -> Array:
        return self.swarm.V

    def learned(self) -> dict[str, Array | Points]:
        c, share = self.swarm.means
        return {"c": c[:2], "share": np.array([share[0], 1.0]), "use": self.swarm.use()}

    def extra_floats(self) -> int:
        return (Sweep.MOST_POINTS + 12 * LARGEST) * self.box.n_var
