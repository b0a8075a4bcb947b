"""The four ways to run an algorithm for a budget. Each returns something with the best X, F and CV."""

import inspect
from types import SimpleNamespace

import numpy as np
from deap import base
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize

from pso_variants.deap import register, violation

SIZE = 10
BUDGET = 403  # long enough for every algorithm's local search, and ends in the middle of a batch


def small(kind, **keywords):
    """Few particles, and searches that come early, so that a short run meets every kind of batch."""
    hurried = {"search_period": 5} if "search_period" in inspect.signature(kind).parameters else {}
    return kind(**{"pop_size": SIZE} | hurried | keywords)


class OwnEvaluator(Evaluator):
    """Any subclass sends a run down the ordinary route."""


def fast(algorithm, problem, budget=BUDGET, seed=1):
    return minimize(problem, algorithm, ("n_eval", budget), seed=seed)


def ordinary(algorithm, problem, budget=BUDGET, seed=1):
    return minimize(problem, algorithm, ("n_eval", budget), seed=seed, evaluator=OwnEvaluator())


def ask_tell(algorithm, problem, budget=BUDGET, seed=1):
    algorithm.setup(problem, termination=("n_eval", budget), seed=seed)
    while algorithm.has_next():
        algorithm.tell(infills=evaluated(algorithm.ask(), problem))
    return algorithm.result()


def own_loop(algorithm, problem, budget=BUDGET, seed=1):
    """Ask and tell around the algorithm's own evaluator, as pymoo's manual has it."""
    algorithm.setup(problem, termination=("n_eval", budget), seed=seed)
    while algorithm.has_next():
        algorithm.tell(infills=algorithm.evaluator.eval(problem, algorithm.ask()))
    return algorithm.result()


def evaluated(population, problem):
    """Evaluated behind the algorithm's back, as an outside simulation would."""
    return population.set(**problem.evaluate(population.get("X"), return_as_dictionary=True))


class Cost(base.Fitness):
    weights = (-1.0,)


class ViolationAndCost(base.Fitness):
    weights = (-1.0, -1.0)


class Individual(list):
    def __init__(self, values):
        super().__init__(values)
        self.fitness = Cost()


class ConstrainedIndividual(list):
    def __init__(self, values):
        super().__init__(values)
        self.fitness = ViolationAndCost()


def deap_strategy(algorithm, problem, budget=BUDGET, seed=1):
    constrained = problem.has_constraints()
    return register(
        base.Toolbox(),
        algorithm,
        ConstrainedIndividual if constrained else Individual,
        list(problem.vars.values()) if hasattr(problem, "vars") else list(zip(problem.xl, problem.xu)),
        max_evals=budget,
        seed=seed,
        vtype=problem.vtype or float,
        constrained=constrained,
    )


def with_fitness(population, problem):
    outputs = {}
    problem._evaluate(_as_pymoo(population, problem), outputs)
    for i, individual in enumerate(population):
        constraints = {key: outputs[key][i] for key in "GH" if outputs.get(key) is not None}
        value = np.ravel(outputs["F"])[i].item()
        individual.fitness.values = (violation(**constraints), value) if constraints else (value,)
    return population


def deap(algorithm, problem, budget=BUDGET, seed=1):
    return to_the_end(deap_strategy(algorithm, problem, budget, seed), problem)


def to_the_end(strategy, problem, decorated=lambda population: population):
    while not strategy.done:
        strategy.update(with_fitness(decorated(strategy.generate()), problem))
    *violation, value = strategy.best.fitness.values
    return SimpleNamespace(X=_as_pymoo([strategy.best], problem)[0], F=[value], CV=violation or [0.0])


def _as_pymoo(population, problem):
    if hasattr(problem, "vars"):
        return np.array([dict(zip(problem.vars, individual)) for individual in population])
    return np.array(population)


ROUTES = (fast, ordinary, ask_tell, deap)
ADAPTERS = (fast, deap)
UNDER_PYMOO = (fast, ordinary)
EVERYWHERE = (fast, ordinary, deap)
SHORT = 123
