"""Which flock flies and for how long: a cloud and a swarm, in turn."""

from typing import Any

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from .cloud import Cloud
from .move import LARGEST, Swarm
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
    hopeless = 1e3  # a flock gives up if it is behind the record by so many times its own spread
    patience = 120
    wpatience = 30
    npatience = 20
    nsig = 0.1
    nshare = 0.4
    ngrow = 2
    avg = 1
    inherit = 0
    nfirst = 0
    cfirst = 1

    def __init__(self, box: Box, rng: np.random.Generator, first: Points, size: int | None) -> None:
        self.box, self.rng, self.size = box, rng, size
        self.swarm = Swarm(box, rng, Points(first.X.copy(), first.scores.copy()))
        self.flock: Cloud | Swarm = self.swarm
        self.members = self.first = first
        self.legs, self.spent = 0, True
        self.sloped = bool(first.scores.min() < first.scores.max())
        self.waiting = first.X[:0]
        self.back: list[Points] = []
        self.middle = None

    @staticmethod
    def floats_needed(n_var: int, size: int | None) -> int:
        return (0 if size else 12 * LARGEST * n_var) + 8 * min(n_var, Relay.clouds_up_to) ** 2

    def ask(self, pace: Pace, most: float, answer: Points | None) -> Array:
        """Up to `most` points of the flock's generation. `answer` is the judge's, if there is noise."""
        self.noisy = answer is not None
        if not len(self.waiting):
            if self.spent or self._life(pace) >= 1:
                self._hand_over(pace, answer)
            self.waiting = self.flock.ask(self._life(pace))
        n = int(min(most, len(self.waiting)))
        X, self.waiting = self.waiting[:n], self.waiting[n:]
        return X

    def _life(self, pace: Pace) -> float:
        """How far the leg has come, from 0 to 1."""
        if self.born.firm:
            return max(0.0, pace.progress - self.born.progress) / (1 - self.born.progress) / self.share
        return (pace.n_eval - self.born.n_eval) / self.evals

    def _hand_over(self, pace: Pace, answer: Points | None) -> None:
        box, n_var = self.box, self.box.n_var
        can = n_var <= self.clouds_up_to
        cloudy = can and (self.legs % 2 != (self.nfirst if self.noisy else self.cfirst) or not self.swarms)
        self.share = (self.nshare if self.noisy else self.cloud_share) if can and not self.legs else 1.0
        self.evals = pace.left * self.share
        if not pace.firm:
            self.evals = min(pace.left, max(self.first_leg * n_var, self.growth * pace.n_eval))
        self.born, self.legs = pace, self.legs + 1
        if cloudy:
            self.flock = Cloud(
                box,
                self.rng,
                self.size or Cloud.size_for(self.evals * (0.8 if self.legs > 1 else 1), n_var),
                self.first,
            )
            if self.noisy and self.legs > 1:
                self.flock.m, self.flock.sigma = answer.X[0].copy(), self.nsig
            self.share, self.evals = min(1.0, self.overtime * self.share), self.overtime * self.evals
        else:
            if self.legs > 1 + can:
                i = [self.swarm.scores.argmin()] if self.inherit else []
                self.swarm = Swarm(box, self.rng, Points(self.swarm.P[i], self.swarm.scores[i]))
            self.swarm.launch(self.size or Swarm.size_for(self.evals, n_var), shrinks=self.size is None)
            self.flock = self.swarm
        self.mark, self.stalled, self.middle, self.n_avg = None, 0, None, 0

    def tell(self, X: Array, scores: Scores, record: Any) -> None:
        if len(self.waiting) or self.back:
            self.back.append(Points(X, scores))
            if len(self.waiting):
                return
            X, scores = (np.concatenate(parts) for parts in zip(*self.back))
            self.back = []
        self.flock.tell(X, scores)
        self.members = self.flock.members()
        s = np.sort(self.members.scores)
        usual = s[len(s) * 3 // 4]
        self.stalled += 1
        if self.mark is None or usual < self.mark:
            self.mark, self.stalled = usual, 0
        if self.noisy and isinstance(self.flock, Cloud):
            self.n_avg += 1
            c = self.flock.m
            self.middle = (
                c
                if self.middle is None
                else self.middle + (c - self.middle) * min(1, max(self.avg / self.n_avg, 0))
            )
            if self.stalled > self.npatience and self.flock.size < 600:
                self.flock.resize(int(self.flock.size * self.ngrow))
                self.mark = None
            self.spent = not s[0] < usual
            return
        spread, behind = ranking.rise(s[0], np.array([usual, record])).tolist()
        patience = self.npatience if self.noisy else self.patience if self.box.real.all() else self.wpatience
        close = 0 < spread <= max(1e-13 * abs(s[0]), -behind / self.hopeless)
        self.spent = bool(not s[0] < usual or close or self.stalled > patience)

    def centre(self) -> Array:
        if self.middle is not None:
            return self.middle
        return self.flock.centre()

    def velocities(self) -> Array:
        flying = self.members.X is self.swarm.P
        return self.swarm.V if flying else np.zeros_like(self.members.X)
