"""Running an algorithm once for each problem and seed. Fronts are stored, since the peers are slow."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pso_variants.core import ranking
from pso_variants.core.front import Front

BUDGET, SIZE = 10_000, 100


class Metered(Problem):
    """Keeps the feasible values among a problem's first `budget` evaluations."""

    def __init__(self, problem: Problem, budget: int) -> None:
        sizes = {name: getattr(problem, name) for name in ("n_var", "n_obj", "n_ieq_constr", "xl", "xu")}
        super().__init__(**sizes)
        self.inner, self.left, self.seen = problem, budget, []

    def _evaluate(self, X, out, *args, **kwargs):
        F, G = self.inner.evaluate(X, return_values_of=["F", "G"])
        out["F"], counted = F, slice(max(self.left, 0))
        if self.n_ieq_constr:
            out["G"] = G
        self.seen.append(F[counted][(G[counted] <= 0).all(axis=1)])
        self.left -= len(X)


def front_of(F: np.ndarray, size: int = SIZE) -> np.ndarray:
    """At most `size` undominated rows, chosen as this library chooses its result."""
    if not len(F):
        return F
    front = Front()
    front.add(F, ranking.score(F), len(F))
    return front.best(size).X


def stored_run(
    path: Path, algorithm: Callable[[Problem], Algorithm], problem: Problem, seed: int, budget: int = BUDGET
) -> dict[str, np.ndarray]:
    """The front that was `returned`, the `best` that could be chosen from all it evaluated, and `seconds`."""
    if not path.exists():
        metered, solver = Metered(problem, budget), algorithm(problem)
        start = time.process_time()
        F = minimize(metered, solver, ("n_eval", budget), seed=seed).F
        seconds = time.process_time() - start
        size = getattr(solver, "front_size", SIZE)
        returned = front_of(np.empty((0, problem.n_obj)) if F is None else np.atleast_2d(F), size)
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(partial := path.with_suffix(".partial"), "wb") as file:
            np.savez(
                file, returned=returned, best=front_of(np.concatenate(metered.seen), size), seconds=seconds
            )
        partial.replace(path)
    with np.load(path) as run:
        return dict(run)
