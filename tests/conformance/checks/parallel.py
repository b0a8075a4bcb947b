"""Parallel evaluation gives the serial run, in batches that keep workers busy."""

import multiprocessing
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from deap import algorithms, base
from pymoo.parallelization import DaskParallelization, StarmapParallelization
from pymoo.problems.functional import FunctionalProblem

from pso_variants.deap import register

from ..problems import Recorded
from ..routes import SIZE, Individual, fast, small


def _outcome(kind, budget, **runner):
    # A function of NumPy's own, so that a worker has nothing of this package to import.
    result = fast(small(kind), FunctionalProblem(3, np.linalg.norm, xl=-5, xu=5, **runner), budget)
    return result.pop.get("X").tolist(), result.X.tolist(), result.F.tolist()


def _same_as_serial(kind, starmap):
    calls = []

    def counted(function, arguments):
        calls.append(len(arguments))
        return starmap(function, arguments)

    assert _outcome(kind, 153, elementwise_runner=StarmapParallelization(counted)) == _outcome(kind, 153)
    assert sum(calls) == 153


def check_threads(kind):
    with ThreadPool(3) as pool:
        _same_as_serial(kind, pool.starmap)


def check_processes(kind):
    with multiprocessing.Pool(2) as pool:
        _same_as_serial(kind, pool.starmap)


def check_dask(kind):
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    lean = {"processes": False, "n_workers": 1, "scheduler_kwargs": {"dashboard": False}}
    with distributed.Client(threads_per_worker=2, **local, **lean) as client:
        assert _outcome(kind, 33, elementwise_runner=DaskParallelization(client)) == _outcome(kind, 33)


def check_toolbox_map(kind):
    def last_batch(mapper):
        toolbox = base.Toolbox()
        toolbox.register("evaluate", lambda individual: (np.linalg.norm(individual),))
        toolbox.register("map", mapper)
        register(toolbox, small(kind), Individual, [(-5, 5)] * 3, ngen=15, seed=1)
        return algorithms.eaGenerateUpdate(toolbox, 15, verbose=False)[0]

    serial = last_batch(map)
    with ThreadPool(3) as pool:
        assert last_batch(pool.map) == serial


def check_batches_are_large(kind):
    """No algorithm moves less than half a swarm at once. Line searches are smaller, but few."""
    problem = Recorded(n_var=21)  # a first batch that is square is evaluated in halves
    fast(small(kind, pop_size=20), problem, 1500)
    sizes = np.array([len(batch) for batch in problem.batches])
    assert sizes[0] == 20
    assert sizes[sizes >= SIZE].sum() >= 0.75 * sizes.sum()
