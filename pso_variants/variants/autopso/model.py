"""Steps to the minimum of a quadratic that is fitted to points already paid for, within a trust region."""

import math

import numpy as np

from ...core import ranking
from ...core.arrays import Array, Points, Scores
from ...core.box import Box
from .axes import one_thread

# In units of the trust region, the variances expected of the slope, of the change in curvature, of the cubic
# terms, and of what is left at a point.
SLOPE, CURVATURE, CUBIC, REST = 10.0, 3.5, 0.015, 0.015
KEEP = 2.4
MEM = 0.8
GEO = 0.05
GR = 0.5
GROW, SHRINK, LO = 2.2, 0.7, 1.0
WH, COND = 0.6, 50
R0 = 0.26
NZ = 1.0
ENOUGH = 1e-9
WIDEN = 1


class Model:
    """The region is x + T·z for |z| ≤ 1, relative to the box, with x the best point."""

    def __init__(self, box: Box, rng: np.random.Generator, known: Points) -> None:
        self.box, self.rng = box, rng
        self.X, self.scores = box.rounded(known.X), known.scores
        self.radius, self.shape = R0, np.eye(box.n_var)  # T is their product
        self.H = np.zeros((box.n_var, box.n_var))
        self.unit = 0.0
        self.promise = 0.0  # the fall that the model expects of the step; 0 for a point that only informs it
        self.failed = False
        self.fresh = True
        self.noise = 0.0

    @property
    def done(self) -> bool:
        return self.radius < ENOUGH or bool(ranking.violation(self.scores).any())

    def ask(self, n: int) -> Array:
        """A step, and n − 1 points around it."""
        box, best = self.box, self.scores.argmin()
        x, T = self.X[best], self.radius * self.shape
        self.promise, self.doubt = 0.0, 0.0
        if self.fresh:  # the middle of the first points is likely to be better than any
            u = ((self.X - x) / box.width).mean(axis=0)
        else:
            with one_thread(len(self.X)):
                u = self._step(best, T)
        U = u[None]
        if n > 1:
            around = self.rng.standard_normal((n - 1, box.n_var)).dot(T.T) * (GR / math.sqrt(box.n_var))
            U = np.vstack([u, u * self.rng.uniform(0, 2, (n - 1, 1)) + around])
        return box.clip(x + U * box.width)

    def _step(self, best: int, T: Array) -> Array:
        box, x, inverse = self.box, self.X[best], np.linalg.inv(T)
        low, high = (box.lo - x) / box.width, (box.hi - x) / box.width
        Z = ((self.X - x) / box.width).dot(inverse.T)
        near = np.einsum("ij,ij->i", Z, Z).argsort()[
            1 : 1 + int(KEEP * (box.n_var + 1) * (box.n_var + 2) / 2)
        ]
        y = ranking.rise(self.scores[best], self.scores[near])
        failed = ~np.isfinite(ranking.value(self.scores[near]))
        y[failed] = y.max()
        self.unit = self.unit or float(y.max())
        if not y[:2].any():  # a plateau, which only distant points can leave
            self.doubt = math.inf
            far = box.sample(self.rng, 20)
            gaps = np.linalg.norm((far[:, None] - self.X) / box.width, axis=2).min(axis=1)
            return (far[gaps.argmax()] - x) / box.width
        g, H, doubts = fit(Z[near], y / self.unit, MEM * T.T.dot(self.H).dot(T), self.noise / self.unit)
        if not np.isfinite(H).all():
            self.radius = 0.0
            return self.rng.uniform(low, high)
        self.H = inverse.T.dot(H).dot(inverse)
        u = bounded_step(inverse.T.dot(g), self.H, inverse, low, high)
        z = inverse.dot(u)
        self.length = math.sqrt(z.dot(z))
        fall = -(g.dot(z) + z.dot(H).dot(z) / 2)
        variances, directions = np.linalg.eigh(doubts)
        self.doubt = variances[-1]
        self._reshape(H)
        if fall > 0 and self.length > 1e-3 and not (self.failed and self.doubt > GEO):
            self.promise = fall
            return u
        # Downhill along the direction in which the slope is least known.
        u = T.dot(directions[:, -1]) * math.copysign(GR, -g.dot(directions[:, -1]))
        return u if ((low <= u) & (u <= high)).all() else -u

    def _reshape(self, H: Array) -> None:
        """Stretch the region a little where the model is flat, and keep its volume."""
        curvatures, axes = np.linalg.eigh(H)
        sizes = np.abs(curvatures)
        if sizes.max() > 0 and WH:
            logs = np.log(np.maximum(sizes / sizes.max(), 1 / COND)) * (-WH / 2 / len(H))
            shape = self.shape.dot(axes * np.exp(logs - logs.mean())).dot(axes.T)
            if np.abs(shape).max() < 1e4:
                self.shape = shape

    def tell(self, X: Array, scores: Scores) -> None:
        """Takes any points. The first is the step."""
        fall = -ranking.rise(self.scores.min(), scores[:1])[0] / (self.unit or 1.0)
        if len(X) > 1:
            fall = -ranking.rise(self.scores.min(), scores).min() / (self.unit or 1.0)
        self.X, self.scores = (
            np.concatenate([self.X, self.box.rounded(X)]),
            np.concatenate([self.scores, scores]),
        )
        if not self.promise:
            if not (self.failed or self.fresh or self.doubt == math.inf):
                self.radius *= SHRINK
            self.failed = self.fresh = False
            return
        self.failed = not fall > 0.1 * self.promise
        if self.failed:
            self.radius *= SHRINK if self.doubt <= GEO else 1.0
        else:
            self.radius *= max(LO, self.length * (GROW if fall > 0.6 * self.promise else 1.0))
        self.radius = min(self.radius, 0.5)


def fit(Z: Array, y: Array, H: Array, noise: float) -> tuple[Array, Array, Array]:
    """The slope g and curvature H of y ≈ g·z + z·Hz/2, given an earlier H; and the covariance of g.

    It is Bayesian regression, in the form whose cost follows the number of points. It works with fewer
    points than coefficients, and counts distant ones for less.
    """
    y = y - np.einsum("ij,ij->i", Z.dot(H), Z) / 2
    products = Z.dot(Z.T)
    squares = products.diagonal()
    K = products * (SLOPE + products * (CURVATURE + products * CUBIC))
    K += np.diag(REST * squares**3 + 1e-8 * squares + 1e-14)
    scale = K.diagonal()[:, None] ** -0.5
    solved = scale * np.linalg.solve(scale * K * scale.T, scale * np.column_stack([y, Z]))
    weighted = Z.T * solved[:, 0]
    doubts = SLOPE * (np.eye(len(H)) - SLOPE * Z.T.dot(solved[:, 1:]))
    return SLOPE * weighted.sum(axis=1), H + 2 * CURVATURE * weighted.dot(Z), doubts


def ball_step(g: Array, H: Array) -> Array:
    """The z with |z| ≤ 1 that makes g·z + z·Hz/2 least: −(H + λ)⁻¹g, with λ from Newton's method."""
    curvatures, axes = np.linalg.eigh(H)
    slopes = g.dot(axes)
    shift = max(0.0, (np.abs(slopes) * (1 + 1e-9) - curvatures).max())
    for _ in range(6):
        z = np.nan_to_num(slopes / (curvatures + shift), posinf=0.0, neginf=0.0)
        length = math.sqrt(z.dot(z))
        if length < 1.02:
            break
        shift += (length - 1) * length**2 / np.nansum(z * z / (curvatures + shift))
    return -axes.dot(z)


def bounded_step(g: Array, H: Array, inverse: Array, low: Array, high: Array) -> Array:
    """Likewise with |inverse·u| ≤ 1. Variables that pass a bound are held there, and the rest go on."""
    u, free = np.zeros(len(g)), np.ones(len(g), bool)
    while free.any():
        T = np.zeros((len(g), np.count_nonzero(free)))
        T[free] = np.linalg.inv(np.linalg.qr(inverse[:, free], "r"))
        u[free] = 0.0
        u += T.dot(ball_step((g + H.dot(u)).dot(T), T.T.dot(H).dot(T)))
        inside = np.clip(u, low, high)
        beyond = free & (inside != u)
        u, free = inside, free & ~beyond
        if not beyond.any():
            break
    return u
