"""AutoPSO: one step by hand, and each mechanism on the kind of problem that it is there for."""

import numpy as np
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem
from threadpoolctl import threadpool_info, threadpool_limits

from pso_variants import AutoPSO
from pso_variants.problems import get_problem
from pso_variants.variants import autopso

from .scripted import ByHand, close, uniform

SORTED = [[0, 0], [2, 2], [-4, 4], [8, -2]], [1, 2, 3, 4]
# For each particle: the box's axes, c and the share at their means, a leader, two others and a direction.
CHOICES = [[0.9] * 4, [0] * 4, [0.5] * 4, [0, 0, 0.9, 0], [0.3, 0.8, 0, 0.8], [0, 0, 0, 0.9], [0, 0, 0.9, 0]]
KEPT = [[0.9, 0.1], [0.9, 0.9], [0.9, 0.9], [0.1, 0.1]]  # against a share of 0.3


def moved(V=0.0):
    hand = ByHand(AutoPSO(pop_size=4), *SORTED)
    hand.strategy = hand.strategy.relay.swarm
    hand.strategy.launch(4, shrinks=False)
    hand.strategy.V[...] = V
    return hand, hand.ask(uniform(CHOICES), uniform(KEPT))


def test_a_move_by_hand():
    _, X = moved(V=[[2, 0], [0, 0], [0, 0], [4, 0]])
    # 0: ½(2, 0) + ½((0, 0) − (0, 0)) + ½((2, 2) − (−4, 4)) = (4, −1)
    # 1: ½((0, 0) − (2, 2)) + ½((8, −2) − (0, 0)) = (3, −2), and only the first direction is kept
    # 2: ½((2, 2) − (−4, 4)) + ½((0, 0) − (2, 2)) = (2, −2), and only the second
    # 3: ½(4, 0) + ½((0, 0) − (8, −2)) + ½((8, −2) − (−4, 4)) = (4, −2), which leaves the box: halfway to it
    close(X, [[4, -1], [5, 2], [-4, 2], [9, -4]])


def test_a_particle_moves_only_if_it_did_no_worse():
    hand, X = moved(V=[[2, 0], [0, 0], [0, 0], [4, 0]])
    hand.tell([9, 2, 0, 9])
    close(hand.strategy.P, [[0, 0], X[1], X[2], [8, -2]])
    close(hand.strategy.V, [[1, 0], [3, 0], [0, -2], [2, 0]])


def errors(problem, evals, seeds):
    return [minimize(problem, AutoPSO(), ("n_eval", evals), seed=seed).F[0] for seed in seeds]


def rotated(scales, kink=False):
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((len(scales),) * 2))[0]
    problem = get_problem("sphere", len(scales))
    problem._function = lambda X: (abs((X - 7) @ turn * scales) ** (0.5 if kink else 2)).sum(axis=1)
    return problem


def test_the_descent_gains_a_factor_of_ten_on_a_rotated_ellipsoid(monkeypatch):
    problem = rotated(np.logspace(0, 3, 10))
    whole = errors(problem, 2000, (1, 2, 3))
    monkeypatch.setattr(autopso.scout, "DESCENDS_UP_TO", 0)
    assert 10 * np.median(whole) < np.median(errors(problem, 2000, (1, 2, 3)))


def watched(problem, evals, read):
    seen = []
    minimize(problem, AutoPSO(), ("n_eval", evals), seed=1, callback=lambda a: seen.append(read(a)))
    return seen


def test_each_basis_is_used_where_it_succeeds():
    def own_axes(problem):
        return np.mean(watched(problem, 6000, lambda algorithm: algorithm.learned["use"][1]))

    assert (
        own_axes(get_problem("rastrigin", 10, shift=1))
        < 0.5
        < own_axes(rotated(np.logspace(0, 3, 6), kink=True))
    )


def test_a_collapsed_swarm_starts_again():
    extents = watched(get_problem("sphere", 2), 6000, lambda algorithm: np.ptp(algorithm.pop.get("X")))
    collapse = np.argmax(np.array(extents) < 1e-8)
    assert collapse > 0
    assert max(extents[collapse:]) > 100


def test_a_thousand_variables():
    centre = np.linspace(-3, 3, 1000)
    problem = FunctionalProblem(1000, lambda x: (x - centre) @ (x - centre), xl=-5, xu=5)
    assert minimize(problem, AutoPSO(), ("n_eval", 10_000), seed=1).F[0] < 1e-6


def test_the_basis_is_found_on_one_thread_and_the_users_limit_comes_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda A: seen.append(threads()) or eigh(A))
    with threadpool_limits(2):
        minimize(get_problem("rastrigin", n_var=30), AutoPSO(), ("n_eval", 3000), seed=1)
        assert threads() == {2}
    assert seen
    assert all(1 in limits for limits in seen)  # a BLAS that was loaded later, such as SciPy's, is left alone
