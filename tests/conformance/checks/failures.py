"""A point that fails may say little, and costs only itself."""

import warnings

import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.repair import Repair

from pso_variants.deap import register

from ..problems import Recorded, Simulation, assert_in_the_box, assert_same_points, bowl, wall
from ..routes import (
    EVERYWHERE,
    SIZE,
    UNDER_PYMOO,
    ConstrainedIndividual,
    Individual,
    deap,
    fast,
    own_loop,
    small,
)

COUNTS = {"n_ieq_constr": 2, "n_eq_constr": 1}


def _beam(crash):
    def model(x, out):
        if x[0] < 0:
            out.update(crash(x))
        else:
            out.update(F=bowl(x), G=[x[1] - 4, x[2] - 4], H=0.0, stress=x[1], trace=np.arange(int(x[0]) + 2))

    return model


def _assert_shows_its_own(individual):
    x, stress = individual.X, individual.get("stress")
    if x[0] < 0:
        assert stress is None or np.isnan(stress)
    else:
        assert stress == x[1]
        assert list(individual.get("trace")) == list(range(int(x[0]) + 2))


def check_failed_point_may_say_little(kind):
    in_full = Simulation(_beam(lambda x: {"F": np.nan, "G": [np.nan] * 2, "H": [np.nan]}), **COUNTS)
    fast(small(kind), in_full, 63)
    briefly = ({"F": np.nan}, {"F": np.nan, "G": np.nan, "H": None, "trace": np.nan}, {}, {"F": [np.nan]})
    for route in (*UNDER_PYMOO, own_loop):
        problem = Simulation(_beam(lambda x: briefly[int(-100 * x[0]) % 4]), **COUNTS)
        result = route(small(kind), problem, 63)
        assert_same_points(problem, in_full)
        assert result.F[0] == bowl(result.X)
        assert result.pop.get("G").shape == (len(result.pop), 2)
        for individual in (*result.opt, *result.pop, *result.algorithm.off) if route is fast else result.pop:
            _assert_shows_its_own(individual)


def check_failed_point_in_a_wrapped_problem(kind):
    for route in UNDER_PYMOO:
        problem = ConstraintsAsPenalty(Simulation(_beam(lambda x: {"F": np.nan}), **COUNTS))
        for individual in route(small(kind), problem, 33).pop:
            _assert_shows_its_own(individual)


def check_nan_keeps_its_violation(kind):
    """Skipping the model outside a constraint must steer as an infinite value there does."""

    def ball(X):
        return ((X - 2) ** 2).sum(axis=1) - 1

    for route in EVERYWHERE:
        skipped, infinite = (
            Recorded(lambda X, bad=bad: np.where(ball(X) > 0, bad, bowl(X)), g=ball)
            for bad in (np.nan, np.inf)
        )
        for problem in (skipped, infinite):
            route(small(kind, steering=False), problem, 63)
        assert (skipped.CV[:SIZE] > 0).all()
        assert_same_points(skipped, infinite)


class Normalised(Repair):
    def _do(self, problem, X, **kwargs):
        X = X.copy()
        X[X[:, 0] > 0.8] = 0  # as on the corner at 0, which not every algorithm visits
        return X / X.sum(axis=1, keepdims=True)


def check_repair_that_fails_costs_only_its_points(kind):
    problems = [
        Recorded(lambda X: bowl(X + [0, 1, 2]), g=lambda X: -wall(X), xl=0.1, xu=1) for _ in EVERYWHERE
    ]
    for route, problem in zip(EVERYWHERE, problems):
        result = route(small(kind, repair=Normalised(), steering=False), problem, 63)
        assert len(problem.X) == 63
        assert_in_the_box(problem)
        assert np.allclose(problem.X.sum(axis=1), 1)
        assert result.F[0] == problem.F.min()
        assert_same_points(problem, problems[0])


def check_objective_for_one_point_is_caught(kind):
    def one_point(x):
        return sum(v**2 for v in x)

    for route in (*UNDER_PYMOO, own_loop):
        for f in (one_point, lambda x: x[0] * x[SIZE - 1]):
            with pytest.raises(ValueError, match="written for one point"):
                route(small(kind), Recorded(f, n_var=SIZE), SIZE)
    # Finding that out costs a sound objective nothing. DEAP hands over its batches as they are.
    whole = Recorded(n_var=SIZE)
    deap(small(kind), whole, 33)
    for route in UNDER_PYMOO:
        problem = Recorded(n_var=SIZE)
        route(small(kind), problem, 33)
        assert_same_points(problem, whole)


def check_hall_of_fame_ends_on_the_best(kind):
    def cost(x):
        seen.append((np.nan if not seen or x[0] < -1 else bowl(x), x[1] - 0.5 if x[2] < 4 else np.nan))
        return seen[-1]

    for individual, fitness in (
        (Individual, lambda x: cost(x)[:1]),
        (ConstrainedIndividual, lambda x: cost(x)[::-1]),
    ):
        seen, constrained = [], individual is ConstrainedIndividual
        toolbox, fame = base.Toolbox(), tools.HallOfFame(3)
        toolbox.register("evaluate", fitness)
        strategy = register(
            toolbox, small(kind), individual, [(-5, 5)] * 3, ngen=8, seed=1, constrained=constrained
        )
        statistics = tools.Statistics(lambda each: each.fitness)
        statistics.register("best", max)
        statistics.register("least", lambda fitnesses: np.min([each.values[-1] for each in fitnesses]))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            _, log = algorithms.eaGenerateUpdate(toolbox, 8, fame, statistics, verbose=False)
        best = np.nanmin([value for value, g in seen if g <= 0 or not constrained])
        assert fame[0].fitness.values[-1] == strategy.best.fitness.values[-1] == best
        assert max(log.select("best")).values[-1] == best
        assert np.min(log.select("least")) == np.nanmin([value for value, _ in seen])
