"""A problem that counts its evaluations and keeps the best of them, so that no algorithm scores itself."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pso_variants.core import ranking
from pso_variants.core.arrays import Array, Scores
from pso_variants.pymoo.evaluation import evaluate, violation


class BudgetSpent(BaseException):
    """Ends a run from inside the objective. It is no Exception, so that an algorithm cannot swallow it."""


def curve_grid(budget: int) -> list[int]:
    """At most 80 evaluation counts: evenly spaced logarithms, and every twentieth of the budget."""
    spaced = np.rint(np.geomspace(1, budget, 60)).astype(int).tolist()
    return sorted({*spaced, *(budget * k // 20 for k in range(1, 21))} - {0})


class Meter(Problem):
    """Stands in for `problem`, and evaluates no more than `budget` points, even part-way through a batch."""

    def __init__(self, problem: Problem, budget: int) -> None:
        super().__init__(problem.n_var, 1, problem.n_ieq_constr, problem.n_eq_constr, vtype=problem.vtype)
        self.xl, self.xu, self.data = problem.xl, problem.xu, problem.data
        self.requires_kwargs = problem.requires_kwargs
        self.metered, self.budget, self.n_evals = problem, budget, 0
        self.best_x: Any = None
        self.best_score: Any = None
        self.grid = curve_grid(budget)
        self.curve: list[Any] = []  # the best score after each count of the grid

    def __getattr__(self, name: str) -> Any:
        """Operators and repairs may read anything of the user's problem."""
        if name == "metered" or name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.metered, name)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        X = np.asarray(X)[: self.budget - self.n_evals]
        if len(X):
            outputs = evaluate(self.metered, X.copy(), **kwargs)  # the objective may write into its argument
            self._count(
                X, ranking.score(outputs["F"][:, 0], violation(outputs) if len(outputs) > 1 else None)
            )
            out.update(outputs)
        if self.n_evals == self.budget:
            raise BudgetSpent

    def _count(self, X: Array, scores: Scores) -> None:
        before = self.n_evals
        self.n_evals += len(X)
        while len(self.curve) < len(self.grid) and self.grid[len(self.curve)] <= self.n_evals:
            self._keep_best(X, scores[: self.grid[len(self.curve)] - before])
            self.curve.append(self.best_score)
        self._keep_best(X, scores)

    def _keep_best(self, X: Array, scores: Scores) -> None:
        i = scores.argmin()
        if self.best_score is None or scores[i] < self.best_score:
            self.best_x, self.best_score = X[i].copy(), scores[i]
