"""Plain pickle between any two steps resumes bit for bit, and what it stores does not grow."""

import pickle
import re
from unittest import mock

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pso_variants.core import run

from ..problems import Recorded, Sorted, assert_reports_the_best, assert_same_points, wall
from ..routes import deap_strategy, evaluated, fast, small, with_fitness


def _restored(thing):
    return pickle.loads(pickle.dumps(thing))


def _step(algorithm, problem):
    """The checkpoint's own copy of the problem is swapped out, so that it does not pile up a record."""
    own, algorithm.problem = algorithm.problem, problem
    algorithm.next()
    algorithm.problem = own


def check_resumes_after_any_batch(kind):
    for keywords, repair in (({}, None), ({"g": wall, "vtype": int}, Sorted())):
        whole, pieces = Recorded(**keywords), Recorded(**keywords)
        fast(small(kind, repair=repair), whole, 203)
        algorithm = small(kind, repair=repair).setup(
            Recorded(**keywords), termination=("n_eval", 203), seed=1
        )
        while algorithm.has_next():
            algorithm = _restored(algorithm)
            _step(algorithm, pieces)
        assert_same_points(pieces, whole)
        assert_reports_the_best(_restored(algorithm).result(), pieces)


def check_resumes_between_ask_and_tell(kind):
    whole, pieces, under_deap = Recorded(), Recorded(), Recorded()
    fast(small(kind), whole, 153)

    algorithm = small(kind).setup(Recorded(), termination=("n_eval", 153), seed=1)
    while algorithm.has_next():
        asked = algorithm.ask()
        algorithm = _restored(algorithm)
        algorithm.tell(infills=evaluated(asked, pieces))
    assert_same_points(pieces, whole)

    strategy = deap_strategy(small(kind), under_deap, 153)
    while not strategy.done:
        asked = strategy.generate()
        strategy = _restored(strategy)
        strategy.update(with_fitness(asked, under_deap))
    assert_same_points(under_deap, whole)


class _SaveThird:
    saved = None

    def __call__(self, algorithm):
        if algorithm.n_gen == 3:
            self.saved = pickle.dumps(algorithm)


def check_resumes_from_a_callback(kind):
    whole, save = Recorded(), _SaveThird()
    minimize(whole, small(kind), ("n_gen", 8), seed=1, callback=save)
    resumed = pickle.loads(save.saved)
    resumed.run()
    assert_same_points(resumed.problem, whole)


def check_finished_run_can_be_extended(kind):
    problem = Recorded()
    algorithm = _restored(fast(small(kind), problem, 25).algorithm)
    algorithm.termination = type(algorithm.termination)(77)
    result = algorithm.run()
    assert len(algorithm.problem.X) == 77
    assert_reports_the_best(result, algorithm.problem)


def check_newer_checkpoint_is_refused(kind):
    for thing in (small(kind).setup(Recorded()), deap_strategy(small(kind), Recorded())):
        with mock.patch.object(run, "FORMAT", run.FORMAT + 1):
            newer = pickle.dumps(thing)
        # It may name a class that this release lacks, even as its own.
        name = type(thing).__name__.encode()
        for stored in (newer, newer.replace(name, name.swapcase())):
            with pytest.raises((ValueError, AttributeError)) as caught:
                pickle.loads(stored)
            assert re.search(f"format {run.FORMAT + 1}.*upgrade", str(caught.value))


def check_state_does_not_grow(kind):
    """The size rises and falls with searches and tidying, so the run's halves are compared by their peaks."""
    for name, n_eval in (("rastrigin", 4000), ("g6", 3000)):
        problem = get_problem(name)
        algorithm = small(kind).setup(problem, termination=("n_eval", n_eval), seed=1)
        sizes = np.zeros(n_eval // 100 + 1, int)
        while algorithm.has_next():
            algorithm.next()
            if not sizes[slot := algorithm.evaluator.n_eval // 100]:
                sizes[slot] = len(pickle.dumps(algorithm))
        early, late = np.array_split(sizes, 2)
        assert late.max() < 1.25 * early.max()
