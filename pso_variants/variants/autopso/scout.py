"""When to descend, and from where."""

import math
from typing import Any

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Scores
from ...core.bfgs import CentralBFGS
from ...core.box import Box


class Scout:
    """Now and then descends from the swarm's best point, and less often each time that sets no record.

    The swarm never hears what it finds, so a deep local minimum cannot trap the swarm.
    """

    rest = 5.0  # evaluations left to the swarm after a descent, for each one that the descent took
    backoff = 1.5  # lengthens the rest with every descent in a row that set no record
    evals = 300  # the most in one descent, for each variable
    last_call = 0.93  # the progress at which the swarm's final point is polished, rest or not

    def __init__(self, box: Box, record: Any) -> None:
        self.box, self.record = box, record
        self.search: CentralBFGS | None = None
        self.due = 0.0 if box.real.any() else math.inf
        self.misses, self.polished = 0, not box.real.any()

    def note(self, score: Any) -> None:
        self.record = min(self.record, score)

    def wants(self, n_eval: int, progress: float) -> bool:
        if self.search is None and not self.polished and progress > self.last_call:
            self.polished, self.due = True, 0.0
        return n_eval >= self.due

    def ask(self, x: Array, score: Any) -> Array:
        if self.search is None:
            self.search = CentralBFGS(self.box, x, score, self.evals * self.box.n_var)
            self.path = [score]  # its last few scores
        return self.search.ask()

    def tell(self, X: Array, scores: Scores, n_eval: int) -> None:
        search, hopeless = self.search, False
        assert search is not None
        if search.tell(X, scores):
            memory = max(5, self.box.n_var // 2)
            self.path = [*self.path[1 - memory :], search.score]
            drop, behind = ranking.rise(search.score, np.array([self.path[0], self.record]))
            hopeless = len(self.path) == memory and 10 * drop < -behind
        if search.done or hopeless:
            self.misses = 0 if search.score < self.record else min(self.misses + 1, 50)
            taken = self.evals * self.box.n_var - search.evals_left
            self.due, self.search = n_eval + taken * self.rest * self.backoff**self.misses, None
            self.note(search.score)
