"""When to search locally, how, and from where."""

import math

import numpy as np

from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from ...core.constraints import Constraints
from ...core.descent import Descent
from ...core.steering import Steering
from .model import Model
from .pace import Pace


class Scout:
    """Opens a small budget with the model. Later it descends now and then, less often while that fails.

    Descents start from the flock's best point and from a fresh one, in turn. The flocks never hear what they
    find, so a deep local minimum cannot trap them.
    """

    models_up_to = 20  # variables
    small_budget = 50  # evaluations a variable, up to which the model may take them all
    opening = 20  # evaluations a variable for the model, where the budget is unknown
    descends_up_to = 2000  # variables; beyond, BFGS takes too much room
    evals = 300  # the most in one descent, for each variable
    rest = 4.0  # evaluations left to the flocks after a descent, for each one that it took
    backoff = 1.3  # lengthens the rest with every descent in a row that set no record
    fresh_every = 2  # descents
    last_call = 0.95  # the progress at which the flocks' best point is polished, rest or not
    wide = 4
    soon = 10

    def __init__(self, box: Box, rng: np.random.Generator, first: Points, size: int | None) -> None:
        self.box, self.rng, self.size = box, rng, size
        self.search: Model | Descent | None = (
            Model(box, rng, first) if box.n_var <= self.models_up_to else None
        )
        self.due = 0.0 if box.n_var <= self.descends_up_to else math.inf
        self.soonest = math.inf
        self.descents, self.misses, self.polished = 0, 0, False
        self.ends: list[Array] = []  # where the last few descents began and ended

    @classmethod
    def floats_needed(cls, n_var: int) -> int:
        return Descent.floats_needed(n_var) if n_var <= cls.descends_up_to else 0

    @property
    def modelling(self) -> bool:
        return isinstance(self.search, Model)

    def wants(self, pace: Pace, record: Points, noisy: bool) -> bool:
        if isinstance(self.search, Model):
            if pace.firm:
                short = pace.n_eval + pace.left <= self.small_budget * self.box.n_var
            else:
                short = pace.n_eval < self.opening * self.box.n_var
            if short and not self.search.done:
                return True
            self.search = None
        if noisy or not self.box.real.any():  # differences of noise are no slope
            return False
        self.news = pace.n_eval >= self.soonest and record.scores[0] < self.best
        return self.search is not None or pace.n_eval >= self.due or self.news or self._is_last_call(pace)

    def _is_last_call(self, pace: Pace) -> bool:
        return pace.firm and pace.progress > self.last_call and not self.polished and self.due < math.inf

    def ask(self, pace: Pace, members: Points, record: Points, steering: Steering | None) -> Array:
        if isinstance(self.search, Model):
            return self.search.ask(self.size or 1)
        if self.search is None:
            self.rival, self.since = record.scores[0], pace.n_eval
            x, score = self._start(pace, members, record)
            self.ends = [*self.ends[-6:], x.copy()]
            width = self.size or (
                self.wide if pace.n_eval > 100 * len(x) or (pace.firm and pace.left > 500 * len(x)) else 1
            )
            self.search = Descent(self.box, x, score, self.evals * len(x), steering=steering, width=width)
        return self.search.ask()

    def _start(self, pace: Pace, members: Points, record: Points) -> tuple[Array, Scores | None]:
        """The best point that no descent has had yet, unless it is the turn of a fresh one."""
        self.descents += 1
        last_call = self._is_last_call(pace)
        self.polished |= last_call
        if last_call or self.descents % self.fresh_every or (self.news and pace.n_eval < self.due):
            for X, scores in (record, members) if last_call or self.descents == 1 else (members,):
                best = scores.argmin()
                if not any(np.array_equal(X[best], x) for x in self.ends):
                    return X[best], scores[best]
        return self.box.sample(self.rng, 1)[0], None

    def tell(self, X: Array, scores: Scores, constraints: Constraints | None, n_eval: int) -> None:
        search = self.search
        assert search is not None
        if isinstance(search, Model):
            search.tell(X, scores)
            return
        search.tell(X, scores, constraints)
        if search.done or search.is_hopeless(self.rival):
            self.misses = 0 if search.score < self.rival else min(self.misses + 1, 50)
            self.soonest = n_eval + (n_eval - self.since) * self.soon
            self.best = min(self.rival, search.score)
            self.due = n_eval + (n_eval - self.since) * self.rest * self.backoff**self.misses
            self.search = None
            self.ends.append(search.x)
