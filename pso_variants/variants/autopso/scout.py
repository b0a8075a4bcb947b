"""When to search from one point, how, and from where."""

import math
from typing import Any

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from ...core.constraints import Constraints
from ...core.descent import Descent, WholeDescent
from ...core.spread import Frame
from ...core.steering import Steering
from .model import Model
from .pace import Pace
from .sweep import Sweep
from .visited import n_points


class Scout:
    """Gives a small budget to the model. Otherwise it descends now and then, less often while that fails.

    After its first descent it sweeps the variables one by one, in case they act alone. The flocks never
    hear what it finds, so a deep local minimum cannot trap them.
    """

    # Numbers of evaluations are for each variable.
    models_up_to = 20  # variables
    small_budget = 50  # up to which the model may take it all
    opening = 20  # for the model, where the budget is unknown
    sweeps_from = 400  # left of the budget
    descends_up_to = 2000  # variables; beyond, BFGS takes too much room
    longest = 300  # descent
    frugal = 500  # the budget up to which a line search tries one length at a time
    fresh_every = 2  # descents, one starts from a random point
    last_call = 0.95  # the progress at which the flocks' best point is polished, rest or not
    # The evaluations left to the flocks for each that a descent took, and the factor by which that grows with
    # every descent in a row that sets no record. Flocks are poor at following equalities.
    rest, rest_on_equalities = (4.0, 1.3), (1.0, 1.1)
    rest_before_news = 10.0  # the most, once a flock has set a record

    def __init__(self, box: Box, rng: np.random.Generator, first: Points, size: int | None) -> None:
        self.box, self.rng, self.size = box, rng, size
        self.search: Model | Sweep | Descent | WholeDescent | None = None
        if box.n_var <= self.models_up_to:
            self.search = Model(box, rng, first)
        self.due = 0.0 if box.n_var <= self.descends_up_to else math.inf
        self.soonest, self.record = math.inf, first.scores.min()  # the record when it last searched
        self.descents, self.misses, self.polished = 0, 0, False
        self.ends: list[Array] = []  # where the last few descents began and ended
        self.sweeps = 0 if ranking.violation(first.scores).any() else 1  # that may yet gain nothing
        self.relief = np.sort(ranking.rise(self.record, first.scores))[len(first.X) // 2] or 1.0

    @classmethod
    def floats_needed(cls, n_var: int) -> int:
        return Descent.floats_needed(n_var) if n_var <= cls.descends_up_to else 0

    def wants(
        self, pace: Pace, members: Points, record: Points, noisy: bool, steering: Steering | None
    ) -> bool:
        """Whether it has a search under way, having begun one if that is due."""
        n_var = self.box.n_var
        if isinstance(self.search, Model):
            evals, most = (pace.budget, self.small_budget) if pace.firm else (pace.n_eval, self.opening)
            if evals <= most * n_var and not self.search.done:
                return True
            self.search = None
        if noisy:  # differences of noise are no slope
            self.search = None
        elif self.search is None and self.due < math.inf:
            last_call = pace.firm and pace.progress > self.last_call and not self.polished
            if self.sweeps and self.descents and pace.left > self.sweeps_from * n_var:
                start = Points(record.X, record.scores[:, None])
                frame = Frame(ranking.keys(start.scores)[0], np.array([self.relief]))
                self.search = Sweep(self.box, self.rng, start, frame)
            elif (
                last_call
                or not self.descents
                or (pace.n_eval >= self.soonest and record.scores[0] < self.record)
            ):
                self.polished |= last_call
                self._descend(pace, [record, members], record, steering)
            elif pace.n_eval >= self.due:
                fresh = self.descents % self.fresh_every == 1 and (
                    self.box.real.all() or steering is not None
                )
                self._descend(pace, [] if fresh else [members], record, steering)
        return self.search is not None

    def _descend(self, pace: Pace, sources: list[Points], record: Points, steering: Steering | None) -> None:
        """From the best point of the first source whose best no descent has had yet, or else a random one."""
        box = self.box
        # In a small space, steps of one in each whole variable would mostly be repeats.
        stepwise = WholeDescent.suits(box, steering) and n_points(box) > 5000
        if not (stepwise or box.real.any()):
            self.due = math.inf
            return
        bests = [(X[scores.argmin()], scores.min()) for X, scores in sources]
        new = [(x, score) for x, score in bests if not any(np.array_equal(x, end) for end in self.ends)]
        x, score = new[0] if new else (box.sample(self.rng, 1)[0], None)
        frugal = (pace.budget if pace.firm else pace.n_eval) < self.frugal * box.n_var
        kind: Any = WholeDescent if stepwise else Descent
        width = self.size or (1 if frugal or steering is not None else 4)
        self.search = kind(box, x, score, self.longest * box.n_var, steering=steering, width=width)
        self.descents, self.since, self.record = self.descents + 1, pace.n_eval, record.scores[0]
        self.ends = [*self.ends[-6:], x.copy()]
        self.on_equalities = steering is not None and steering.widths[1] > 0

    def ask(self) -> Array:
        assert self.search is not None
        if isinstance(self.search, Model):
            return self.search.ask(self.size or 1)
        return self.search.ask(self.size or 500) if isinstance(self.search, Sweep) else self.search.ask()

    def tell(self, X: Array, scores: Scores, constraints: Constraints | None, n_eval: int) -> None:
        search = self.search
        assert search is not None
        if isinstance(search, Model):
            search.tell(X, scores)
        elif isinstance(search, Sweep):
            search.tell(X, scores[:, None])
            if search.done:
                self.search, self.sweeps = None, self.sweeps - 1
                if search.gain > 1e-5:  # another grid may find more, and a descent must polish it
                    self.sweeps, self.soonest = 2, 0
        else:
            search.tell(X, scores, constraints)
            if search.done or search.is_hopeless(self.record):
                self.misses = 0 if search.score < self.record else min(self.misses + 1, 50)
                rest, backoff = self.rest_on_equalities if self.on_equalities else self.rest
                taken = n_eval - self.since
                self.due = n_eval + taken * rest * backoff**self.misses
                self.soonest = n_eval + taken * self.rest_before_news
                self.search, self.record = None, min(self.record, search.score)
                self.ends.append(search.x)
