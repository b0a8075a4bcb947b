"""BBOB and minionpy's L-SHADE in pymoo's clothes, so that one study can hold them all."""

import functools
import math

import ioh
import minionpy
import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pso_variants.study.runs.meter import BudgetSpent


class BBOB(Problem):
    """As in COCO, a run ends once it has reached the last target, since it cannot score any higher."""

    def __init__(self, function: int, instance: int, n_var: int) -> None:
        super().__init__(n_var=n_var, xl=-5.0, xu=5.0)
        self.function, self.instance, self.solved = function, instance, False

    def _evaluate(self, X, out, *args, **kwargs):
        if self.solved:
            raise BudgetSpent
        native = _native(self.function, self.instance, self.n_var)
        out["F"] = np.array(native(X.tolist()))
        self.solved = bool(out["F"].min() - native.optimum.y < 1e-8)

    def _calc_pareto_front(self):
        return np.array([[_native(self.function, self.instance, self.n_var).optimum.y]])


_native = functools.cache(ioh.get_problem)  # ioh's problems cannot be pickled, so they are kept outside


class LSHADE(Algorithm):
    """minionpy's defaults, which start with 18 members a variable; or, `resized`, as many as AutoPSO does."""

    def __init__(self, resized: bool = False) -> None:
        super().__init__()
        self.resized = resized

    def run(self) -> Result:
        problem, budget = self.problem, int(self.termination.n_max_evals)
        options = {"x_tol": 0.0}  # no stop before the budget
        if self.resized:
            options["population_size"] = max(12, int(0.18 * math.sqrt(budget * problem.n_var)))
        search = minionpy.LSHADE(
            lambda X: problem.evaluate(np.array(X), return_values_of=["F"])[:, 0].tolist(),
            list(zip(problem.xl, problem.xu)),
            maxevals=budget,
            seed=self.seed % 2**31,
            options=options,
        )
        try:
            search.optimize()
        except RuntimeError as error:  # minionpy hands on every exception as this
            if BudgetSpent.__name__ not in str(error):
                raise
            raise BudgetSpent from None
        return Result()
