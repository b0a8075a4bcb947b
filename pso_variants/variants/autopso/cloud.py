"""The cloud: particles without memory, drawn afresh each generation from a Gaussian that follows the best.

Its updates and their rates are those of CMA-ES with negative weights. What it does at the bounds, with whole
variables and under noise is added here.
"""

import math

import numpy as np

from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from .axes import mean, one_thread

LARGEST = 600  # particles


class Cloud:
    """N(m, σ²C), with σ and C = RᵀR relative to the box. It starts around the better half of `first`."""

    first_sigma = 0.2
    least_spread = 0.2  # of a whole variable, in steps, so that its neighbours are still tried
    follows_rounding = True
    twin_share = 0.1  # of the particles, which under noise are evaluated twice
    blur = 0.28  # twins that rank further apart than this share of the cloud show that noise is taking over
    g0, g1 = 80, 7
    haste = 1.4
    push = 4

    def __init__(self, box: Box, rng: np.random.Generator, size: int, first: Points, noisy: bool) -> None:
        self.box, self.rng, self.noisy, n = box, rng, noisy, box.n_var
        better = first.scores.argsort(kind="stable")[: (len(first.X) + 1) // 2]
        self.m = self.average = mean(first.X[better])
        self.sigma, self.C, self.R, self.inverse = self.first_sigma, np.eye(n), np.eye(n), np.eye(n)
        self.p_sigma, self.p_c = np.zeros((2, n))  # where m has been going
        self.age, self.stale, self.apart = 0, 0.0, 0.0
        self.members = first
        self.whole = (~box.real).nonzero()[0]
        self.pulls = np.empty((0, n))  # how all variables follow a step of each whole one
        self.resize(size)

    @classmethod
    def size_for(cls, evals: float, n_var: int) -> int:
        """As many as can converge in `evals`."""
        return int(min(max(evals / (cls.g0 + cls.g1 * n_var), 5 + 3 * math.log(n_var)), LARGEST))

    def resize(self, size: int) -> None:
        """Set the weights by rank, and the learning rates that go with them."""
        self.size, self.mu, n = size, size // 2, self.box.n_var
        self.twins = math.ceil(self.twin_share * size) if self.noisy else 0
        w = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = w[: self.mu], w[self.mu :]
        self.mu_eff = mu_eff = float(good.sum() ** 2 / good.dot(good))
        self.c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self.d_sigma = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + self.c_sigma
        self.c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self.c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        self.c_mu = min(1 - self.c_1, self.haste * 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        against = min(1 + self.c_1 / self.c_mu, (1 - self.c_1 - self.c_mu) / (n * self.c_mu))
        self.w = np.concatenate([good / good.sum(), against * bad / -bad.sum()])

    def ask(self, life: float) -> Array:
        box, k = self.box, self.twins
        Y = self.rng.standard_normal((self.size, box.n_var)).dot(self.R)
        Y[k : 2 * k] = Y[:k]
        X = self.m + Y * (self.sigma * box.width)
        inside = box.clip(X.copy())
        X = box.clip(inside + (inside - X))  # reflected at the bounds
        # Rounding would throw a point out of a narrow valley, so the other variables make up for it.
        drawn = X.copy()
        for j, pull in zip(self.whole, self.pulls):
            rounded = np.minimum(np.maximum(np.rint(X[:, j]), box.lo[j] + 0.5), box.hi[j] - 0.5)
            X += (rounded - X[:, j])[:, None] * pull
        self.shift = box.clip(X) - drawn
        return X

    def tell(self, X: Array, scores: Scores) -> None:
        self.members, self.age = Points(X, scores), self.age + 1
        n, mu, k, order = self.box.n_var, self.mu, self.twins, scores.argsort(kind="stable")
        steps = ((X - self.shift).take(order, 0) - self.m) / self.box.width
        self.m = self.box.clip(self.m + self.w[:mu].dot(steps[:mu]) * self.box.width)

        # A point that was steered or repaired may lie far outside the cloud, and counts as if on its edge.
        Y = steps / np.maximum(self.sigma, 1e-100 * np.abs(steps))
        Z = Y.dot(self.inverse)
        squares = np.einsum("ij,ij->i", Z, Z) + 1e-300
        near = np.minimum(1.0, (math.sqrt(n) + 2) ** 2 / squares[:mu])
        y = math.sqrt(self.mu_eff) * (self.w[:mu] * np.sqrt(near)).dot(Y[:mu])

        # σ grows while m keeps its direction, and shrinks while m goes to and fro.
        c = self.c_sigma
        self.p_sigma = (1 - c) * self.p_sigma + math.sqrt(c * (2 - c)) * y.dot(self.inverse)
        length = math.sqrt(self.p_sigma.dot(self.p_sigma) / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))
        self.sigma *= math.exp(min(1.0, c / self.d_sigma * (length - 1)))
        steady = length < (1.4 + 2 / (n + 1)) * math.sqrt(1 - (1 - c) ** (2 * self.age))

        # C stretches along m's path and the better steps, and narrows along the worse.
        c = self.c_c
        self.p_c = (1 - c) * self.p_c + steady * math.sqrt(c * (2 - c)) * y
        w = self.c_mu * self.w * np.concatenate([near, n / squares[mu:]])
        self.C *= 1 - self.c_1 - self.c_mu * self.w.sum()
        self.C += (Y.T * w).dot(Y) + self.c_1 * self.p_c * self.p_c[:, None]

        if k:  # stay wide enough to see through the noise
            ranks = order.argsort()
            apart = (np.abs(ranks[:k] - ranks[k : 2 * k]).mean() - 1) / self.size
            self.apart += 0.2 * (apart - self.apart)
            self.sigma *= math.exp(self.push * max(0.0, self.apart - self.blur))
        if self.noisy:  # m then jitters, and its average over the last third or so is better
            self.average = self.box.clip(self.average + (self.m - self.average) * min(1.0, 3 / self.age))

        self.stale += self.c_1 + self.c_mu
        if 2 * n * self.stale > 1:
            with one_thread(n):
                self._factorise()

    def _factorise(self) -> None:
        """Find R, and pass C's size on to σ."""
        variances, B = np.linalg.eigh(self.C)
        largest = max(variances[-1], 1e-30)
        d = np.sqrt(np.maximum(variances / largest, 1e-15))
        self.sigma = min(max(self.sigma * math.sqrt(largest), 1e-300), 1.0)
        self.p_c /= math.sqrt(largest)
        self.R, self.inverse, self.stale = (B * d).dot(B.T), (B / d).dot(B.T), 0.0
        if k := len(self.whole):
            # Made triangular, R's row i moves the i-th whole variable, and none of those before it.
            order, width = self.box.real.argsort(kind="stable"), self.box.width
            triangle = np.linalg.qr(self.R[:, order], "r")
            self.R[:, order] = triangle * np.sign(triangle.diagonal())[:, None]
            spreads = self.R[np.arange(k), self.whole] * width[self.whole]
            if self.follows_rounding:
                self.pulls = self.R[:k] * width / spreads[:, None]
            self.R[:k] *= np.clip(self.least_spread / (self.sigma * spreads), 1.0, 1e3)[:, None]
            self.inverse = np.linalg.inv(self.R)
        self.C = self.R.T.dot(self.R)

    def guesses(self) -> Array:
        """Where a noisy objective is least: at the average of m, or there but on the bounds in reach."""
        box, x = self.box, self.average
        reach = 1.5 * self.sigma * np.sqrt(np.abs(self.C.diagonal())) * box.width
        bound = np.where(x < box.centre, box.lo, box.hi)
        return np.array([x, np.where(np.abs(bound - x) < reach, bound, x)])
