"""The cloud: particles without memory, drawn afresh each generation from a Gaussian that follows the best.

Its updates are those of CMA-ES with negative weights. The equation numbers are from N. Hansen, "The CMA
Evolution Strategy: A Tutorial" (arXiv:1604.00772).
"""

import math

import numpy as np

from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from .axes import mean, one_thread


class Cloud:
    """N(m, σ²C), with σ and C relative to the box."""

    first_sigma = 0.2
    haste = 1.0
    margin = 0.3
    g0, g1 = 80, 7
    mirror = False
    ds = 1.0

    def __init__(self, box: Box, rng: np.random.Generator, size: int, first: Points) -> None:
        self.box, self.rng, self.sigma = box, rng, self.first_sigma
        self.m = mean(first.X[first.scores.argsort(kind="stable")[: (len(first.X) + 1) // 2]])
        n = box.n_var
        self.C, self.root, self.inverse_root = np.eye(n), np.eye(n), np.eye(n)
        self.p_sigma, self.p_c = np.zeros(n), np.zeros(n)
        self.age, self.stale = 0, 0.0
        self.last = Points(np.empty((0, n)), np.empty(0))
        self.whole = (~box.real).nonzero()[0]
        self.resize(size)

    @classmethod
    def size_for(cls, evals: float, n_var: int) -> int:
        """As many as can converge in `evals`."""
        return int(min(max(evals / (cls.g0 + cls.g1 * n_var), 4 + 3 * math.log(n_var)), 600))

    def resize(self, size: int) -> None:
        self.size, n = size, self.box.n_var
        w = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        self.mu = size // 2
        good, bad = w[: self.mu], w[self.mu :]
        self.mu_eff = mu_eff = good.sum() ** 2 / good.dot(good)
        self.c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self.d_sigma = self.ds * (1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + self.c_sigma)
        self.c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self.c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        self.c_mu = min(1 - self.c_1, self.haste * 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        mass = min(1 + self.c_1 / self.c_mu, (1 - self.c_1 - self.c_mu) / (n * self.c_mu))
        self.w = np.concatenate([good / good.sum(), mass * bad / -bad.sum()])

    def ask(self, progress: float) -> Array:
        box = self.box
        Y = self.rng.standard_normal((self.size, box.n_var)).dot(self.root)
        X = self.m + Y * (self.sigma * box.width)
        inside = box.clip(X.copy())
        return box.clip(inside + (inside - X))  # reflected at the bounds

    def tell(self, X: Array, scores: Scores) -> None:
        self.last, n, mu = Points(X, scores), self.box.n_var, self.mu
        Y = (X.take(scores.argsort(kind="stable"), 0) - self.m) / self.box.width / self.sigma
        Z = Y.dot(self.inverse_root)
        # A point that was moved on its way may lie far outside the cloud, and counts as if on its edge.
        lengths = np.einsum("ij,ij->i", Z, Z) + 1e-300
        w = self.w[:mu]
        y = w.dot(Y[:mu])
        self.m = self.box.clip(self.m + y * self.sigma * self.box.width)
        near = np.minimum(1.0, (math.sqrt(n) + 2) ** 2 / lengths[:mu])
        y = (w * np.sqrt(near)).dot(Y[:mu])

        c = self.c_sigma
        self.p_sigma = (1 - c) * self.p_sigma + math.sqrt(c * (2 - c) * self.mu_eff) * y.dot(
            self.inverse_root
        )
        self.age += 1
        length = math.sqrt(self.p_sigma.dot(self.p_sigma) / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))
        self.sigma *= math.exp(min(1.0, c / self.d_sigma * (length - 1)))

        steady = length < (1.4 + 2 / (n + 1)) * math.sqrt(1 - (1 - c) ** (2 * self.age))
        c = self.c_c
        self.p_c = (1 - c) * self.p_c + steady * math.sqrt(c * (2 - c) * self.mu_eff) * y
        w = self.c_mu * self.w * np.concatenate([near, n / lengths[mu:]])
        self.C *= 1 - self.c_1 - self.c_mu * self.w.sum()
        self.C += (Y.T * w).dot(Y) + self.c_1 * self.p_c * self.p_c[:, None]

        self.stale += self.c_1 + self.c_mu
        if self.stale * n > 1:
            self._decompose()

    def _decompose(self) -> None:
        if len(self.whole) and self.margin:
            j = self.whole
            least = self.margin / self.box.width[j] / self.sigma
            self.C[j, j] = np.maximum(self.C[j, j], least**2)
        with one_thread():
            variances, B = np.linalg.eigh(self.C)
        top = variances[-1]
        d = np.sqrt(np.maximum(variances / top, 1e-15))
        self.sigma = min(self.sigma * math.sqrt(top), 1.0)
        self.p_c /= math.sqrt(top)
        self.root, self.inverse_root, self.stale = (B * d).dot(B.T), (B / d).dot(B.T), 0.0
        self.C = self.root.dot(self.root)

    def members(self) -> Points:
        return self.last

    def centre(self) -> Array:
        return self.m
