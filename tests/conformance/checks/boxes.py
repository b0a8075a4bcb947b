"""Awkward boxes. Nothing outside is evaluated, and the result is the best that was."""

import inspect
import tracemalloc
from contextlib import suppress

import numpy as np

from ..problems import Recorded, assert_in_the_box, assert_reports_the_best, assert_same_points, bowl, ripples
from ..routes import BUDGET, EVERYWHERE, SIZE, fast, small


def _solves(algorithm, problem, budget=BUDGET):
    result = fast(algorithm, problem, budget)
    assert len(problem.X) == budget
    assert_in_the_box(problem)
    assert_reports_the_best(result, problem)
    return result


def _stretched(xl, xu):
    """The bowl, laid over another box."""
    xl, xu = np.array(xl), np.array(xu)
    return Recorded(lambda X: bowl((X - xl) / (xu - xl) * 10 - 5), n_var=len(xl), xl=xl, xu=xu)


def check_optimum_on_a_corner(kind):
    # Bounds that floats cannot hold exactly, where lo + (hi − lo) may exceed hi.
    problem = Recorded(
        lambda X: X @ [1.0, -1.0, -1.0], xl=np.array([0.1, -0.7, 0.3]), xu=np.array([0.3, 0.1, 0.9])
    )
    assert _solves(small(kind), problem, 1000).F[0] < problem.F[:SIZE].min()


def check_every_boundary_rule(kind):
    if "boundary" in inspect.signature(kind).parameters:
        rules = [{"boundary": rule, "v_max": 2.0} for rule in ("stop", "clip", "bounce", "redraw", "skip")]
    else:
        rules = [{}]
    for rule in rules:
        _solves(small(kind, **rule), Recorded(lambda X: -X.sum(axis=1)), 203)


def check_fixed_variables(kind):
    _solves(small(kind), Recorded(xl=np.array([-5, 0.1, -5]), xu=np.array([5, 0.1, 5])))
    assert _solves(small(kind), Recorded(xl=0.1, xu=0.1), 103).X.tolist() == [0.1] * 3


def check_units_do_not_matter(kind):
    """Scaling by powers of two is exact, so the points must be the same to the last bit."""
    scale = 2.0 ** np.array([-100, 0, 100])
    plain, scaled = Recorded(), Recorded(lambda X: ripples(X / scale), xl=-5 * scale, xu=5 * scale)
    for problem in (plain, scaled):
        _solves(small(kind), problem)
    assert np.array_equal(scaled.X / scale, plain.X)


def check_extreme_boxes(kind):
    _solves(small(kind), _stretched([1e12, -1e9 - 1, 1e15], [1e12 + 1, -1e9, 1e15 + 1]))
    _solves(small(kind), _stretched([-1e300, 0.0, 1.0], [1e300, 1e-310, np.nextafter(1, 2)]))


def check_origin_does_not_matter(kind):
    near, far = Recorded(), Recorded(lambda X: ripples(X + 1e6), xl=-1e6 - 5, xu=-1e6 + 5)
    for problem in (near, far):
        _solves(small(kind), problem, 2 * SIZE)  # soon after, a search's differences magnify the rounding
    assert np.allclose(far.X + 1e6, near.X, rtol=0, atol=1e-6)


def check_one_variable(kind):
    problem = Recorded(bowl, n_var=1)
    result = _solves(small(kind), problem)
    assert result.X.shape == (1,)
    assert result.F[0] < problem.F[:SIZE].min()


def check_smallest_swarm(kind):
    allowed = []
    for size in range(SIZE):
        with suppress(ValueError):
            allowed.append(small(kind, pop_size=size))
    for n_var in (1, 3):
        _solves(allowed[0], Recorded(n_var=n_var), 153)


def check_generous_bound_leaves_no_swarm_on_a_corner(kind):
    problems = [Recorded(bowl, n_var=2, xl=-1e3, xu=1e12) for _ in EVERYWHERE]
    for route, problem in zip(EVERYWHERE, problems):
        route(small(kind), problem, 600)
        assert (problem.X[-200:] != -1e3).any()
        assert_same_points(problem, problems[0])


def check_memory_when_particles_coincide(kind):
    """No table of all pairs, unless the algorithm's definition has one and it says so."""
    n = 1500
    algorithm = small(kind, pop_size=n, sampling=np.full((n, 3), -5.0))
    algorithm.setup(Recorded(lambda X: X.sum(axis=1)), seed=1)
    tracemalloc.start()
    try:
        for _ in range(3):
            algorithm.next()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * (n * n / 2 + algorithm._run.strategy.extra_floats())
