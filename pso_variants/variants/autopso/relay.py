"""Which flock flies and for how long: a cloud and a swarm, in turn."""

from typing import Any

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from .axes import mean
from .cloud import LARGEST, Cloud
from .move import Swarm
from .pace import Pace


class Relay:
    """Each leg is a new flock, sized for the evaluations that it may take. No flock hears of another's finds.

    A generation may be handed out in parts. The flock is told when all of it is back.
    """

    clouds_up_to = 200  # variables; beyond, a covariance takes too long to learn
    swarms = True
    cloud_share = 0.4  # of a known budget, for the first cloud
    overtime = 1.8  # how much longer than planned a cloud may take to converge
    first_leg = 200  # evaluations a variable, where the budget is unknown
    growth = 0.7  # and later legs, as a share of all evaluations before them
    hopeless = 30  # a flock gives up if it is behind the record by so many times its own spread
    patience = 100  # generations without progress, after which it gives up too
    noisy_patience = 20  # under noise a cloud doubles its size instead
    inherit = 0
    later = 0.8

    def __init__(self, box: Box, rng: np.random.Generator, first: Points, size: int | None) -> None:
        self.box, self.rng, self.size = box, rng, size
        self.swarm = Swarm(box, rng, Points(first.X.copy(), first.scores.copy()))  # the latest
        self.flock: Cloud | Swarm = self.swarm
        self.members = self.first = first  # of the last flock to have finished a generation
        self.legs, self.spent, self.noisy = 0, True, False
        self.swarm_first = bool(ranking.violation(first.scores).any())  # it does better along constraints
        self.waiting = first.X[:0]
        self.back: list[Points] = []

    @classmethod
    def floats_needed(cls, n_var: int, size: int | None) -> int:
        return (0 if size else 12 * LARGEST * n_var) + 8 * min(n_var, cls.clouds_up_to) ** 2

    def ask(self, pace: Pace, most: float, noisy: bool) -> Array:
        """Up to `most` points of the flock's generation."""
        if not len(self.waiting):
            if self.spent or noisy != self.noisy or self._life(pace) >= 1:
                self.noisy = noisy
                self._hand_over(pace)
            self.waiting = self.flock.ask(self._life(pace))
        n = int(min(most, len(self.waiting)))
        X, self.waiting = self.waiting[:n], self.waiting[n:]
        return X

    def _life(self, pace: Pace) -> float:
        """How far the leg has come, from 0 to 1."""
        born = self.born
        if born.firm and pace.firm:
            return max(0.0, pace.progress - born.progress) / (1 - born.progress) / self.share
        if self.noisy and isinstance(self.flock, Cloud):
            return 0.0  # it keeps gaining from more draws
        return (pace.n_eval - born.n_eval) / self.evals

    def _hand_over(self, pace: Pace) -> None:
        box, n_var = self.box, self.box.n_var
        clouds = n_var <= self.clouds_up_to
        # A swarm would keep its lucky draws for good.
        cloudy = clouds and (self.legs % 2 == self.swarm_first or self.noisy or not self.swarms)
        first_share = 0.7 if self.swarm_first else self.cloud_share
        self.share = first_share if clouds and not self.legs and not self.noisy else 1.0
        unknown = min(pace.left, max(self.first_leg * n_var, self.growth * pace.n_eval))
        self.evals = self.share * pace.left if pace.firm else unknown
        self.born, self.legs, self.spent = pace, self.legs + 1, False
        self.mark, self.stalled = None, 0
        if cloudy:
            size = self.size or Cloud.size_for(
                self.evals * (self.later if self.legs > 1 or self.noisy else 1), n_var
            )
            self.flock = Cloud(box, self.rng, size, self.first, self.noisy)
            self.share, self.evals = self.overtime * self.share, self.overtime * self.evals
            return
        if self.swarm.age:
            i = [self.swarm.scores.argmin()] if self.inherit else []
            self.swarm = Swarm(box, self.rng, Points(self.swarm.P[i], self.swarm.scores[i]))
        self.swarm.launch(self.size or Swarm.size_for(self.evals, n_var), shrinks=self.size is None)
        self.flock = self.swarm

    def tell(self, X: Array, scores: Scores, record: Any) -> None:
        if len(self.waiting) or self.back:
            self.back.append(Points(X, scores))
            if len(self.waiting):
                return
            X, scores = (np.concatenate(parts) for parts in zip(*self.back))
            self.back = []
        self.flock.tell(X, scores)
        self.members = self.flock.members
        self._review(record)

    def _review(self, record: Any) -> None:
        """A flock is spent once it is level, far behind or stalled. Its worst quarter has no say."""
        flock, scores = self.flock, np.sort(self.members.scores)
        best, usual = scores[0], scores[len(scores) * 3 // 4]
        self.stalled += 1
        if self.mark is None or usual < self.mark:
            self.mark, self.stalled = usual, 0
        spread, ahead = ranking.rise(best, np.array([usual, record])).tolist()
        narrow = 0 < spread <= max(1e-13 * abs(best), -ahead / self.hopeless)
        self.spent = bool(not best < usual or narrow or self.stalled > self.patience)
        if isinstance(flock, Cloud) and flock.noisy and self.stalled > self.noisy_patience:
            flock.resize(2 * flock.size if 2 * flock.size <= LARGEST else flock.size)
            self.mark = None

    def guesses(self) -> Array:
        """Where a noisy objective may be least."""
        return self.flock.guesses() if isinstance(self.flock, Cloud) else mean(self.members.X)[None]

    def velocities(self) -> Array:
        return self.swarm.V if self.members.X is self.swarm.P else np.zeros_like(self.members.X)
