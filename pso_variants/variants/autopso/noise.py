"""Finding out whether the objective is noisy, and if so, what a point is really worth."""

import math

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Points, Scores
from .pace import Pace

SLIGHT = 1e-6  # of a value; less is taken for rounding, which may vary with a point's place in its batch
SHARE = 0.03
DOUBT = 1.5


class Judge:
    """Evaluates the best point again. If the value changes, it holds bouts for the place of the answer.

    In a bout each entrant is evaluated several times. Those draws played no part in its entry, so their
    mean is an honest estimate.
    """

    def __init__(self) -> None:
        self.noisy = False
        self.due = 0.0  # the evaluation after which it next has a turn
        self.checks, self.size = 0, 0.0  # of the first value checked
        self.answer: Points | None = None

    def wants(self, pace: Pace, record: Points) -> bool:
        n_eval, left = pace.n_eval, pace.left
        if not self.noisy:
            return n_eval >= self.due and ranking.is_finite(record.scores[0])
        return n_eval >= self.due or (not self.closed and left <= 3 * self._draws(n_eval))

    def reserve(self, pace: Pace) -> int:
        """The evaluations to be kept for the last bout."""
        return 3 * self._draws(pace.n_eval) if self.noisy and not self.closed else 0

    def _draws(self, n_eval: int) -> int:
        return int(min(max(SHARE * n_eval / 3, 1), 200))

    def ask(self, pace: Pace, record: Points, centre: Array) -> Array:
        n_eval, left = pace.n_eval, pace.left
        if not self.noisy:
            self.first = record.scores[0]
            return record.X.copy()
        self.closed = left <= 6 * self._draws(n_eval)
        self.entrants = np.array([centre, record.X[0], self.answer.X[0]])
        return self.entrants.repeat(max(1, int(min(self._draws(n_eval), left / 3))), axis=0)

    def tell(self, X: Array, scores: Scores, n_eval: int) -> None:
        if self.noisy:
            self._decide(X, scores)
            self.due = 2 * n_eval
            return
        before, now = ranking.value(np.array([self.first, scores[0]])).tolist()
        self.checks, self.size = self.checks + 1, self.size or abs(before)
        self.noisy = math.inf > abs(now - before) > SLIGHT * abs(before) + 1e-13 * self.size
        self.due = math.inf if now == before and self.checks > 1 else 10 * n_eval + 100
        if self.noisy:
            self.answer, self.closed, self.due = Points(X.copy(), scores), False, 2 * n_eval + 30

    def _decide(self, X: Array, scores: Scores) -> None:
        values = ranking.value(scores).reshape(3, -1)
        k = values.shape[1]
        means = values.mean(axis=1)
        errors = values.std(axis=1) / math.sqrt(max(1, k - 1))
        violations = (
            ranking.violation(scores).reshape(3, -1).mean(axis=1) if np.iscomplexobj(scores) else None
        )
        handicap = np.array([-DOUBT * 1.4 * errors[0], 0, 0])
        i = ranking.score(means + np.nan_to_num(handicap), violations).argmin()
        self.answer = Points(X[[i * k]], ranking.score(means, violations)[[i]])
