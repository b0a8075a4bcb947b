"""The DEAP adapter: any of the algorithms as a toolbox's `generate` and `update`."""

import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.variable import Real, Variable

from .core import ranking
from .core.arrays import Array
from .core.constraints import Constraints
from .core.parameters import Number
from .pymoo.algorithm import SwarmAlgorithm
from .pymoo.limits import default_budget

__all__ = ["Strategy", "register", "violation"]

_horizon = Number(1, whole=True, optional=True)


def register(
    toolbox: Any,
    algorithm: SwarmAlgorithm,
    individual: Callable[[Any], Any],
    bounds: Sequence[Any],
    *,
    ngen: int | None = None,
    max_evals: int | None = None,
    seed: int | None = None,
    vtype: type = float,
    constrained: bool = False,
) -> "Strategy":
    """Register `generate` and `update` in a DEAP toolbox, and return the strategy behind them.

    algorithm: such as `RDIMPSO()`. Its `sampling` and `repair` apply too.
    individual: the class from `creator`. A positive fitness weight maximises.
    bounds: (low, high) for each variable, or pymoo's Real, Integer, Binary or Choice.
    ngen, max_evals: the rounds or the evaluations that schedules are spread over; with both, the first to run
        out. With neither, 10,000 evaluations a variable, at most 1,000,000.
    vtype: float, int or bool, for variables given as (low, high).
    constrained: the fitness is (violation, value), with a negative weight for the violation, and a violation
        of 0 is feasible. DEAP then ranks individuals as the swarm does. Compute it with `violation`.
    """
    strategy = Strategy(algorithm, individual, _problem(bounds, vtype, constrained), ngen, max_evals, seed)
    toolbox.register("generate", strategy.generate)
    toolbox.register("update", strategy.update)
    return strategy


def violation(G: Any = (), H: Any = (), tolerance: float = 1e-4) -> float:
    """How far one point is from G ≤ 0 and |H| ≤ `tolerance`, as the first number of a constrained fitness.

    The number remembers each constraint's own value, which the swarm steers by.
    """
    G, H = (np.array(values, float).reshape(1, -1) for values in (G, H))
    constraints = Constraints(G, H, Number(0)("tolerance", tolerance))
    return _Violation(constraints.violation().item(), constraints)


class _Violation(float):
    """A fitness stores its values times their weights, so this survives multiplying and dividing."""

    constraints: Constraints

    def __new__(cls, total: float, constraints: Constraints) -> "_Violation":
        number = super().__new__(cls, total)
        number.constraints = constraints
        return number

    def __mul__(self, weight: float) -> "_Violation":
        return _Violation(float(self) * weight, self.constraints)

    def __truediv__(self, weight: float) -> "_Violation":
        return _Violation(float(self) / weight, self.constraints)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Violation, (float(self), self.constraints)


def _constraints(totals: Sequence[float], violations: Array) -> Constraints:
    """What `violation` remembered. Plain numbers make one constraint; beside the others, they are unknown."""
    parts = [total.constraints if isinstance(total, _Violation) else None for total in totals]
    known = next((part for part in parts if part is not None), None)
    if known is None:
        return Constraints(violations[:, None], np.empty((len(totals), 0)))
    unknown = Constraints(np.full_like(known.G, np.nan), np.full_like(known.H, np.nan), known.tolerance)
    return Constraints.joined([part or unknown for part in parts])


class Strategy:
    """A run under DEAP, made by `register`. Pickle it for a checkpoint."""

    _paced = True

    def __init__(
        self,
        algorithm: SwarmAlgorithm,
        individual: Callable[[Any], Any],
        problem: Problem,
        ngen: int | None,
        max_evals: int | None,
        seed: int | None,
    ) -> None:
        if not isinstance(algorithm, SwarmAlgorithm):
            raise TypeError(f"algorithm must be one of this package's, such as RDIMPSO(), not {algorithm!r}")
        self._ngen, self._max_evals = _horizon("ngen", ngen), _horizon("max_evals", max_evals)
        if ngen is None and max_evals is None:
            self._max_evals, self._paced = default_budget(problem.n_var), False
        self._individual, self._constrained = individual, problem.has_constraints()
        self._sign = _sign(individual, self._constrained)
        self._rounds = 0
        sampling = _warm_start(algorithm.sampling, problem, self._sign)
        self._run, self._ledger = algorithm._start(
            problem, algorithm.seed if seed is None else seed, sampling
        )
        self._refuse_unfit_individual()

    @property
    def n_eval(self) -> int:
        """Evaluations so far."""
        return self._run.n_eval

    @property
    def done(self) -> bool:
        """Whether `ngen` or `max_evals` is reached. The run can go on, with its final coefficients."""
        return self._progress() >= 1.0 or bool(self._run.strategy.finished)

    @property
    def best(self) -> Any:
        """The best individual so far, with its fitness; None before any is evaluated."""
        points = self._run.best()
        if points is None:
            return None
        (best,) = self._individuals(self._run.encoding.decode(points.X))
        value, violation = (
            self._sign * ranking.value(points.scores).item(),
            ranking.violation(points.scores).item(),
        )
        best.fitness.values = (violation, value) if self._constrained else (value,)
        return best

    @property
    def learned(self) -> dict[str, Any]:
        """As the pymoo class's `learned`. Its F is minimised, so a maximised fitness shows negated."""
        return self._ledger.learned(self._run)

    def generate(self) -> list[Any]:
        """The next individuals to evaluate: never none, and the same ones until `update` has them."""
        left = (self._max_evals or 0) - self.n_eval
        X = self._run.ask(min(self._progress(), 1.0), left if left > 0 else None, self._paced)
        population = self._individuals(X)
        for serial, individual in enumerate(population, self.n_eval):
            individual.swarm_serial = serial  # lets `update` take them in any order, and spot stale ones
        return population

    def update(self, population: Sequence[Any]) -> None:
        """Take back the individuals from `generate`, each with its fitness."""
        n, width = len(self._run.asked()), 1 + self._constrained
        first = self.n_eval
        rows = [
            getattr(each, "swarm_serial", serial) - first for serial, each in enumerate(population, first)
        ]
        if sorted(rows) != list(range(n)):
            found = len(rows) if len(rows) != n else "repeated or earlier ones"
            raise ValueError(
                f"update needs each of the {n} individuals from the last generate once, got {found}"
            )
        fitness = np.empty((n, width))
        try:
            fitness[rows] = np.array([each.fitness.wvalues for each in population], float).reshape(n, width)
        except (TypeError, ValueError):
            raise ValueError(
                f"every individual needs a fitness before update: expected a tuple of {width} number(s) each"
            ) from None
        fitness /= -np.abs(population[0].fitness.weights)  # DEAP maximises the weighted values
        if self._constrained:
            totals = [population[i].fitness.wvalues[0] for i in np.argsort(rows)]
            self._run.tell(fitness[:, 1], fitness[:, 0], _constraints(totals, fitness[:, 0]))
        else:
            self._run.tell(fitness[:, 0])
        self._rounds += 1

    def _progress(self) -> float:
        return max(self._rounds / (self._ngen or np.inf), self.n_eval / (self._max_evals or np.inf))

    def _individuals(self, X: Array) -> list[Any]:
        return list(map(self._individual, _rows(X)))

    def _refuse_unfit_individual(self) -> None:
        """A typed array may not hold the variables, and NumPy turns numbers beside text into text."""
        encoding = self._run.encoding
        for row in _rows(encoding.decode(np.array([encoding.box.lo, encoding.box.hi]))):
            try:
                held = list(self._individual(row))
                fits = all(isinstance(a, str) == isinstance(b, str) for a, b in zip(row, held))
            except (TypeError, ValueError, OverflowError):
                fits = False
            if not fits:
                raise TypeError(
                    f"individual cannot hold a point such as {reprlib.repr(row)}: base it on list"
                )


def _rows(X: Array) -> list[list[Any]]:
    return [list(point.values()) for point in X] if X.dtype == object else X.tolist()


def _problem(bounds: Sequence[Any], vtype: type, constrained: bool) -> Problem:
    """The variables as a pymoo problem, which is what samplers and repairs take. It is never evaluated."""
    if not hasattr(bounds, "__len__") or not len(bounds):
        raise ValueError(f"bounds must hold (low, high) for each variable, not {bounds!r}")
    for j, bound in enumerate(bounds):
        if not isinstance(bound, Variable) and (np.shape(bound) != (2,) or None in tuple(bound)):
            raise ValueError(f"the bounds of variable {j} must be (low, high), not {bound!r}")
    if not any(isinstance(bound, Variable) for bound in bounds):
        xl, xu = np.array(bounds, float).T
        return Problem(n_var=len(xl), xl=xl, xu=xu, vtype=vtype, n_ieq_constr=int(constrained))
    if vtype is not float:
        raise ValueError(
            "vtype cannot be combined with pymoo variables in bounds: use Integer or Binary there"
        )
    variables = [bound if isinstance(bound, Variable) else Real(bounds=tuple(bound)) for bound in bounds]
    return Problem(vars=dict(enumerate(variables)), n_ieq_constr=int(constrained))


def _sign(individual: Any, constrained: bool) -> float:
    """+1 if the individual's fitness is minimised, −1 if it is maximised."""
    try:
        weights = individual([]).fitness.weights
    except (AttributeError, TypeError):
        raise TypeError(
            f"individual must be a class from creator.create with a fitness, not {individual!r}"
        ) from None
    if constrained and (len(weights) != 2 or weights[0] >= 0):
        raise ValueError(
            f"constrained=True needs weights such as (-1, -1) for (violation, value), not {weights}"
        )
    if not constrained and len(weights) != 1:
        raise ValueError(
            f"these algorithms take one objective, but the fitness has weights {weights}; "
            "for (violation, value) pass constrained=True"
        )
    if weights[-1] == 0:
        raise ValueError("the fitness's weight must not be 0")
    return 1.0 if weights[-1] < 0 else -1.0


def _warm_start(sampling: Any, problem: Problem, sign: float) -> Any:
    """`sampling` as pymoo takes it: DEAP's individuals become a Population, evaluated where they are."""
    if sampling is None or callable(sampling) or isinstance(sampling, Population | Individual):
        return sampling
    members = [sampling] if np.isscalar(next(iter(sampling), [])) else list(sampling)
    population = Population.empty(len(members))
    for given, individual in zip(members, population):
        mixed = hasattr(problem, "vars") and not isinstance(given, dict)
        individual.X = dict(enumerate(given)) if mixed else given
        if hasattr(given, "fitness") and given.fitness.valid:
            *violation, value = given.fitness.values
            individual.F, individual.G = np.array([sign * value]), np.array(violation)
    return population
