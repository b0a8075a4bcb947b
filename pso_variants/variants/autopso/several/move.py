"""The swarm: particles that lie along the front, step from there, and learn which steps pay."""

import numpy as np

from ....core import ranking, spread
from ....core.arrays import Array, Points, Scores
from ....core.box import Box
from ....core.jumps import jumped

# A step in some of the variables, a step in all of them among neighbours, and a jump of one.
SOME, ALL, JUMP = KINDS = np.arange(3)


class FrontSwarm:
    """`P` holds the particles' best points: first the leaders, which are undominated, and last the outriders."""

    inertia = 0.5
    learning_rate = 0.2
    least_use = 0.1  # of each kind of move, so that it can prove itself again
    candidates = 6  # a neighbour is the nearest of this many, by their objectives
    memory = 2  # the points that it has left and still steps away from, in swarms
    outriders = 0.2  # the share of the swarm that may be infeasible for being ahead of the front
    frame_every = 4  # selections

    def __init__(self, box: Box, rng: np.random.Generator, first: Points) -> None:
        self.box, self.rng, self.size = box, rng, len(first.X)
        self.P = self.V = self.left_behind = first.X[:0]
        self.scores = first.scores[:0]
        self.merit = np.full(len(KINDS), 0.1)  # the share of each kind's steps that survive
        self.means = np.array([[0.5, 0.5, 0.5], [0.3, 1.0, 1.0]])  # of c and of the share, for each kind
        self.age = 0
        self.frame: spread.Frame
        self.welcome(*first)

    def use(self) -> Array:
        """The chance of each kind of move."""
        return self.least_use + (1 - len(KINDS) * self.least_use) / self.merit.sum() * self.merit

    def members(self) -> Points:
        return Points(self.P, self.scores)

    def move(self) -> Array:
        P, rng, box, n = self.P, self.rng, self.box, len(self.P)
        u = rng.random((7, n))
        # Each particle draws a kind, then a length c and a share of the variables around that kind's means.
        self.kind = kind = self.use().cumsum()[:-1].searchsorted(u[0])
        c, share = self.means.take(kind, 1)
        drawn = c + 0.1 * np.tan(np.pi * u[1])  # Cauchy: now and then far longer
        self.c = np.minimum(np.where(drawn > 0, drawn, c), 1.0)
        self.share = np.minimum(np.maximum(share + (0.4 * u[2] - 0.2), 0.0), 1.0)

        # v ← w·v + c·(a leader − own best) + c·(one particle's best − another's)
        local = (kind == ALL) | (u[3] < 0.5)
        leader, a, b = self._guides(local)
        # Half of the steps that are not local take the last of those from the points left behind.
        former = (2 * u[4] * len(self.left_behind)).astype(int)
        b = np.where(local | (former >= len(self.left_behind)), b, n + former)
        step = P.take(leader, 0) - P
        step += P.take(a, 0) - np.concatenate([P, self.left_behind]).take(b, 0)
        step *= self.c[:, None]
        step += self.inertia * self.V

        kept = rng.random(P.shape) < np.where(kind == SOME, self.share, kind == ALL)[:, None]
        variable = (u[5] * box.n_var).astype(int)
        kept[np.arange(n), variable] = True
        step *= kept
        X = P + step
        rows = (kind == JUMP).nonzero()[0]
        X[rows, variable[rows]] = jumped(box, rng, P[rows, variable[rows]], variable[rows])

        # Fronts often lie on bounds, so half of the particles that leave the box stop there, and half short.
        inside = box.clip(X.copy())
        return np.where((inside != X) & (u[6] > 0.5)[:, None], P + (inside - P) / 2, inside)

    def _guides(self, local: Array) -> Array:
        """For each particle a leader and two particles: neighbours if it is `local`, and else any."""
        U, n, k = self.frame.place(self.scores), len(self.P), self.candidates
        choices = np.array([max(self.n_leaders, n // 5), n, n])
        drawn = (self.rng.random((3, n, k)) * choices[:, None, None]).astype(int)
        apart = U.T.take(drawn, 1) - U.T[:, None, :, None]
        distances = np.einsum("m...,m...->...", apart, apart)
        distances[distances == 0] = np.inf
        guides = drawn.take(distances.argmin(axis=2) * local + np.arange(0, drawn.size, k).reshape(3, n))
        guides[2] = (guides[2] + (guides[1] == guides[2])) % n
        return guides

    def learn(self, X: Array, scores: Scores) -> None:
        """Take the moved particles. A step and its origin both stay in the running unless one is better."""
        n, P = len(X), self.P
        better, worse = ranking.no_worse(scores, self.scores), ranking.no_worse(self.scores, scores)
        self.V = self.V * 0.5
        rows = self._select(X, scores, X - P, np.concatenate([better | ~worse, ~better]))
        stayed = np.zeros(2 * n, bool)
        stayed[rows] = True
        self.left_behind = np.concatenate([P.compress(~stayed[n:], 0), self.left_behind])[: self.memory * n]
        self._adapt(stayed[:n])

    def welcome(self, X: Array, scores: Scores) -> None:
        """Take points that are no particle's step."""
        self._select(X, scores, np.zeros_like(X), np.ones(len(X) + len(self.P), bool))

    def _select(self, X: Array, scores: Scores, V: Array, running: Array) -> Array:
        """Make the swarm of the best among X and P. Returns their rows in the two, one after the other."""
        scores = np.concatenate([scores, self.scores])
        ahead = self._outriders(scores)
        running[ahead] = False
        rows, n = running.nonzero()[0], self.size - len(ahead)
        frame = self.frame if self.age % self.frame_every else None
        chosen, self.n_leaders, self.frame = spread.survivors(scores.take(rows, 0), n, frame)
        rows, self.n_outriders, self.age = np.concatenate([rows[chosen], ahead]), len(ahead), self.age + 1
        self.P, self.V = np.concatenate([X, self.P]).take(rows, 0), np.concatenate([V, self.V]).take(rows, 0)
        self.scores = scores.take(rows, 0)
        return rows

    def _outriders(self, scores: Scores) -> Array:
        """Infeasible points that nothing dominates by value. They lead the swarm across infeasible ground."""
        n = int(self.outriders * min(self.size, len(scores)))
        if not (n and ranking.any_infeasible(scores)):
            return np.arange(0)
        values = ranking.keys(scores)
        rows = ranking.undominated(values)
        rows = rows[ranking.violation(scores[rows, 0]) > 0]
        return rows if len(rows) <= n else rows[spread.survivors(values[rows], n).rows]

    def _adapt(self, survived: Array) -> None:
        c, share, rate = self.c, self.share, self.learning_rate
        mine = self.kind[:, None] == KINDS
        sums = (np.array([c, share, c * c, share * share, np.ones(len(c))]) * survived).dot(mine)
        tried = mine.sum(axis=0)
        self.merit += rate * np.where(tried, sums[4] / tried + 1e-9 - self.merit, 0.0)
        # Lehmer means. They lean to large values, since success favours timid steps.
        self.means += rate * np.where(sums[:2], sums[2:4] / sums[:2] - self.means, 0.0)
