"""Searches from single particles: a sweep of the variables, and descents to the front's ends and middle."""

import math

import numpy as np

from ....core import ranking, spread
from ....core.arrays import Array, Points, Scores
from ....core.box import Box
from ....core.constraints import Constraints
from ....core.descent import Descent
from ....core.steering import Steering
from ..pace import Pace
from ..sweep import Sweep, sweepable
from .move import FrontSwarm


class FrontScout:
    """Each search lowers a weighted sum of the framed objectives. The swarm takes in what it has `found`."""

    # Numbers of evaluations are for each variable.
    first_sweep = 30.0
    first_descent = 0.5  # the progress before it. Sooner, it would draw the swarm into the nearest basin.
    usual_budget = 1000  # that progress is measured by, where the run's is unknown
    longest = 40  # descent
    descends_up_to = 2000  # variables; beyond, BFGS takes too much room
    most_ends = 3  # that one round of descents goes to
    rest = 4.0  # evaluations left to the swarm after a sweep or a round of descents, for each that it took
    backoff = 3.0  # lengthens the rest each time in a row that it gains little

    def __init__(self, box: Box, rng: np.random.Generator, width: int) -> None:
        self.box, self.rng, self.width = box, rng, width
        self.search: Sweep | Descent | None = None
        self.found: list[Points] = []
        self.weights: list[Array] = []  # of this round's descents that are yet to end
        descends = box.real.any() and box.n_var <= self.descends_up_to
        self.due = {
            "sweep": self.first_sweep * box.n_var if len(sweepable(box)) else math.inf,
            "descent": self.longest * box.n_var if descends else math.inf,
        }
        self.misses = dict.fromkeys(self.due, 0)

    def wants(self, pace: Pace, swarm: FrontSwarm, steering: Steering | None) -> bool:
        """Whether it has a search under way, having begun one if that is due."""
        if self.search is None and not self.weights:
            self._plan(pace, swarm)
        while self.search is None and self.weights:
            self.lowest = self._best(swarm.members(), self.weights[0])
            self.start = self._summed(self.lowest.scores, self.weights[0])
            x, score = self.lowest.X[0], self.start[0]
            self.search = Descent(self.box, x, score, self.evals, steering=steering, width=self.width)
            if self.search.done:
                self._end_descent(pace.n_eval)
        return self.search is not None

    def _plan(self, pace: Pace, swarm: FrontSwarm) -> None:
        n_var, n_obj = self.box.n_var, swarm.scores.shape[1]
        self.since, self.gain, self.frame = pace.n_eval, 0.0, swarm.frame
        progress = pace.progress if pace.firm else pace.n_eval / (self.usual_budget * n_var)
        if pace.n_eval >= self.due["sweep"]:
            self.search = Sweep(self.box, self.rng, self._best(swarm.members(), np.ones(n_obj)), self.frame)
        elif pace.n_eval >= self.due["descent"] and (
            progress >= self.first_descent or ranking.any_infeasible(swarm.scores[0])
        ):
            ends = self.rng.permutation(np.eye(n_obj))[: self.most_ends] + 10 * spread.STEEPEST
            self.weights = [np.ones(n_obj) / n_obj, *ends]
            self.evals = min(
                self.longest * n_var, pace.left / 2 / len(self.weights)
            )  # the swarm needs the rest

    def ask(self, limit: int) -> Array:
        assert self.search is not None
        return self.search.ask(limit) if isinstance(self.search, Sweep) else self.search.ask()

    def tell(self, X: Array, scores: Scores, constraints: Constraints | None, n_eval: int) -> None:
        search = self.search
        assert search is not None
        if isinstance(search, Sweep):
            search.tell(X, scores)
            rows = ranking.undominated(scores)  # the others are much alike, and would crowd the swarm
            self.found.append(Points(X[rows], scores[rows]))
            if search.done:
                self.search = None
                self._rest("sweep", n_eval, search.gain > 0.1)
            return
        summed = self._summed(scores, self.weights[0])
        if search.tell(X, summed, constraints):
            self.lowest = Points(X[[summed.argmin()]], scores[[summed.argmin()]])
        if search.done:
            self.found.append(self.lowest)
            self.gain += ranking.rise(search.score, self.start)[0]
            self._end_descent(n_eval)

    def _end_descent(self, n_eval: int) -> None:
        self.search, self.weights = None, self.weights[1:]
        if not self.weights:
            self._rest("descent", n_eval, self.gain > 0.01)

    def _rest(self, kind: str, n_eval: int, paid: bool) -> None:
        self.misses[kind] = 0 if paid else min(self.misses[kind] + 1, 50)
        taken = max(n_eval - self.since, self.box.n_var)
        self.due[kind] = n_eval + taken * self.rest * self.backoff ** self.misses[kind]

    def _best(self, points: Points, weights: Array) -> Points:
        best = [self._summed(points.scores, weights).argmin()]
        return Points(points.X[best], points.scores[best])

    def _summed(self, scores: Scores, weights: Array) -> Scores:
        """Scores of one objective."""
        return ranking.revalued(scores, self.frame.measure(scores).dot(weights))
