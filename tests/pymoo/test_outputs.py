"""Objectives that leave things out, or put more in."""

import multiprocessing

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real
from pymoo.parallelization import StarmapParallelization
from pymoo.problems.static import StaticProblem
from pymoo.util.archive import SingleObjectiveArchive

from pso_variants import RPSO
from pso_variants.pymoo.evaluation import evaluate

from ..conformance.problems import Recorded, Simulation, bowl
from ..conformance.routes import UNDER_PYMOO, fast, ordinary
from .test_evaluation import Fixed, X

routes = pytest.mark.parametrize("route", UNDER_PYMOO)


def stressed(x, out):
    out.update({"F": np.nan} if x[0] < 0 else {"F": bowl(x), "stress": x[1]})


@pytest.mark.parametrize("outputs", [{"F": np.nan}, {"F": np.full(3, np.nan), "G": np.nan}])
def test_a_whole_batch_may_fail(outputs):
    read = evaluate(Fixed(outputs, n_ieq_constr=2), X)
    assert (read["F"].shape, read["G"].shape) == ((3, 1), (3, 2))
    assert np.isnan(read["F"]).all() and np.isnan(read["G"]).all()


def test_a_masked_value_has_failed():
    F = evaluate(Fixed({"F": np.ma.array([1, -9, 3], mask=[False, True, False])}), X)["F"]
    assert np.array_equal(F, [[1], [np.nan], [3]], equal_nan=True)


def test_a_batchs_own_outputs():
    with pytest.warns(UserWarning, match="short.* is dropped"):
        read = evaluate(Fixed({"F": X[:, 0], "time": 0.5, "short": [1, 2], "trace": [[1], None, [2, 3]]}), X)
    assert "short" not in read
    assert (read["time"].tolist(), read["trace"].tolist()) == ([0.5] * 3, [[1], None, [2, 3]])


def test_an_output_that_an_individual_cannot_hold_is_refused_at_once():
    with pytest.raises(ValueError, match="feasible.* needs another name"):
        evaluate(Fixed({"F": X[:, 0], "feasible": True}), X)


@routes
def test_only_a_failed_point_may_leave_out_its_constraints(route):
    def forgetful(x, out):
        out.update({"F": 1.0} if x[0] < 0 else {"F": 1.0, "G": -1.0})

    with pytest.raises(ValueError, match=r'out\["G"\] was not set for a point with F = 1.0'):
        route(RPSO(), Simulation(forgetful, n_ieq_constr=1))
    with pytest.raises(ValueError, match=r'out\["F"\].* it was not set'):
        route(RPSO(), Simulation(lambda x, out: out.update(cost=1.0)))


@routes
def test_a_cheap_constraint_leads_to_where_the_costly_one_is_known(route):
    def staged(x, out):
        cheap = ((x - 2) ** 2).sum() - 1
        out.update({"G": [cheap, np.nan]} if cheap > 0 else {"F": bowl(x), "G": [cheap, 2.5 - x[0]]})

    result = route(RPSO(pop_size=15, steering=False), Simulation(staged, n_ieq_constr=2), 900)
    assert (result.G <= 0).all()


@routes
def test_constraints_given_by_rows_are_caught_when_the_table_is_square(route):
    problem = Recorded(g=lambda X: np.array([X[:, 0]] * 4))
    problem.n_ieq_constr = 4
    with pytest.raises(ValueError, match=r'out\["G"\] was expected'):
        route(RPSO(pop_size=4), problem, 4)


def test_a_static_problem_may_be_square():
    algorithm = RPSO(pop_size=3).setup(Recorded())
    asked = algorithm.ask()
    algorithm.tell(infills=algorithm.evaluator.eval(StaticProblem(algorithm.problem, F=X[:, :1]), asked))
    assert algorithm.opt[0].f == 1


@routes
@pytest.mark.parametrize("setting", [{"callback": lambda X, out: None}, {"requires_kwargs": True}])
def test_a_problem_with_settings_of_its_own(route, setting):
    best = route(RPSO(), Simulation(stressed, **setting), 60).opt[0]
    assert best.get("stress") == best.X[1]


@routes
def test_a_problem_with_steps_of_its_own(route):
    class Logged(Simulation):
        def do(self, X, *args, **kwargs):
            return super().do(X, *args, **kwargs)

    best = route(RPSO(), Logged(stressed), 60).opt[0]
    assert best.get("stress") == best.X[1]


def test_the_problem_is_left_as_it_was_and_can_go_to_a_worker():
    with multiprocessing.Pool(1) as pool:
        problem = Simulation(stressed, elementwise_runner=StarmapParallelization(pool.starmap))
        before = set(vars(problem))
        assert ordinary(RPSO(), problem, 60).F == fast(RPSO(), Simulation(stressed), 60).F
    assert set(vars(problem)) == before


@routes
def test_mixed_points_may_be_changed(route):
    class Snapping(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            if x["kind"] == "coarse":
                out["X"] = x = x | {"size": round(x["size"])}
            out["F"] = abs(x["size"] - 1) + (x["kind"] == "fine")

    problem = Snapping(vars={"size": Real(bounds=(0, 3)), "kind": Choice(options=["fine", "coarse"])})
    assert route(RPSO(), problem, 60).X == {"size": 1, "kind": "coarse"}


def test_tell_takes_failed_points_and_keeps_what_else_was_set():
    algorithm = RPSO(pop_size=3).setup(Recorded(g=bowl))
    first, second, third = asked = algorithm.ask()
    first.F = np.array([np.nan])
    second.set_by_dict(F=np.array([1.0]), G=np.array([-1.0]), job="b")
    third.set_by_dict(F=np.nan, G=np.nan, job="c")
    algorithm.tell(infills=asked[::-1])
    assert algorithm.pop.get("job").tolist() == [None, "b", "c"]
    assert algorithm.opt[0].get("job") == "b"


def test_pymoos_archive_keeps_the_best_beside_failed_points():
    result = fast(RPSO(archive=SingleObjectiveArchive()), Simulation(stressed), 90)
    assert result.archive.get("F").tolist() == [result.F.tolist()]
