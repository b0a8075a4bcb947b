"""What is told is what counts: a batch may come back in any order, and with points changed."""

import array

import numpy as np
import pytest
from deap import base
from pymoo.core.population import Population

from pso_variants.deap import register

from ..problems import Recorded, Simulation, assert_reports_the_best, assert_same_points, bowl
from ..routes import (
    SHORT,
    UNDER_PYMOO,
    Cost,
    Individual,
    deap_strategy,
    evaluated,
    fast,
    small,
    to_the_end,
    with_fitness,
)


def _shuffled(rng, batch, anew):
    batch = [batch[i] for i in rng.permutation(len(batch))]
    return anew(batch) if rng.random() < 0.5 else batch


def check_batch_may_come_back_in_any_order(kind):
    """As the individuals that were handed out, or as new ones with the same points."""
    in_order, problem, under_deap, rng = Recorded(), Recorded(), Recorded(), np.random.default_rng(0)
    fast(small(kind), in_order, SHORT)

    algorithm = small(kind).setup(problem, termination=("n_eval", SHORT), seed=1)
    while algorithm.has_next():
        batch = evaluated(algorithm.ask(), problem)
        told = _shuffled(rng, batch, lambda old: Population.new(X=[i.X for i in old], F=[i.F for i in old]))
        algorithm.tell(infills=Population.create(*told))
    assert_same_points(problem, in_order)

    def anew(old):
        return with_fitness([Individual(each) for each in old], Recorded())

    strategy = deap_strategy(small(kind), under_deap, SHORT)
    while not strategy.done:
        strategy.update(_shuffled(rng, with_fitness(strategy.generate(), under_deap), anew))
    assert_same_points(under_deap, in_order)


def _snapped(x):
    """Some points move to a grid, and a few out of the box, where the objective is best."""
    x = np.array(x)
    return x if x[0] < -2 else x + 20 if x[1] > 3 else np.round(x, 1)


def _tempting(X):
    return np.where(np.max(X, axis=-1) > 5, -1.0, bowl(X))


def check_changed_point_is_the_one_that_counts(kind):
    def decorated(population):
        for individual in population:
            individual[:] = _snapped(individual).tolist()
        return population

    def correcting(x, out):
        if not np.array_equal(new := _snapped(x), x):
            out["X"] = new
        out["F"] = _tempting(new)

    expected = Recorded(_tempting)
    results = [to_the_end(deap_strategy(small(kind), expected, 63), expected, decorated)]
    for route in UNDER_PYMOO:
        logged = []
        algorithm = small(kind, callback=lambda running, log=logged: log.extend(running.off.get("X")))
        results.append(route(algorithm, Simulation(correcting), 63))
        assert np.array_equal(logged, expected.X)
    for result in results:
        assert np.array_equal(result.X, _snapped(result.X))
        assert result.F[0] == bowl(result.X) == expected.F[expected.F >= 0].min()


def check_unmatched_batch_stays_pending(kind):
    plain, problem = Recorded(), Recorded()
    fast(small(kind), plain, 43)
    algorithm = small(kind).setup(problem, termination=("n_eval", 43), seed=1)
    strategy = deap_strategy(small(kind), problem, 43)

    def changed_and_reversed(X):
        X = np.array(X)[::-1]
        X[:2] /= 2
        return X

    def refuse(tell, batch, stale, rebuilt):
        for wrong in (batch[1:], [batch[1], *batch[1:]], [*batch[:-1], stale], rebuilt):
            with pytest.raises(ValueError, match="expected|repeated|cannot be matched"):
                tell(wrong)

    asked, generated = evaluated(algorithm.ask(), problem), with_fitness(strategy.generate(), Recorded())
    stale, stale_individual = asked[0].copy(), with_fitness(strategy.generate(), Recorded())[0]
    stale.set("swarm_serial", -1)
    stale_individual.swarm_serial = -1
    X = changed_and_reversed(generated)
    rebuilt = evaluated(Population.new(X=X), Recorded())
    refuse(lambda wrong: algorithm.tell(infills=Population.create(*wrong)), asked, stale, rebuilt)
    refuse(strategy.update, generated, stale_individual, with_fitness(list(map(Individual, X)), Recorded()))

    algorithm.tell(infills=asked)
    algorithm.run()
    assert_same_points(problem, plain)
    strategy.update(generated)
    assert to_the_end(strategy, Recorded()).F[0] == plain.F.min()


class Singles(array.array):
    def __new__(cls, values):
        return super().__new__(cls, "f", values)

    def __init__(self, values):
        self.fitness = Cost()


def check_float32_individuals_stay_in_their_bounds(kind):
    # In single precision 0.1 and 0.3 round up, and 0.7 down.
    problem = Recorded(
        lambda X: X.astype(float) @ [-1, 1, -1], xl=np.array([0, 0.7, 0]), xu=np.array([0.1, 1, 0.3])
    )
    bounds = list(zip(problem.xl, problem.xu))
    corner = small(kind, sampling=[[0.1, 0.7, 0.3]])
    result = to_the_end(register(base.Toolbox(), corner, Singles, bounds, max_evals=SHORT, seed=1), problem)
    X = problem.X.astype(float)
    assert ((problem.xl <= X) & (problem.xu >= X)).all()
    assert_reports_the_best(result, problem)
