"""From what users type to algorithms and problems."""

import re

import pytest
from pymoo.algorithms.soo.nonconvex.de import DE

from pso_variants import LSERPSO
from pso_variants.problems import get_problem
from pso_variants.study.plan.algorithms import entrants
from pso_variants.study.plan.problems import PYMOO_FIXED, PYMOO_SCALABLE, cases

USERS_FILE = """
from pymoo.problems.functional import FunctionalProblem

def build(n_var=2):
    return FunctionalProblem(n_var, lambda x: x @ x, xl=-1, xu=1)

ready = build(4)
number = 3
"""


def labels(found):
    return [each.label for each in found]


def test_options_reach_the_algorithm_and_its_label():
    (entrant,) = entrants("lserpso( mutation=False,elite_size=20 )")
    assert entrant.label == "LSERPSO(elite_size=20, mutation=False)"
    assert (entrant.algorithm.elite_size, entrant.algorithm.mutation) == (20, False)
    assert entrants(LSERPSO(mutation=False, elite_size=20))[0][::2] == entrant[::2]


def test_repeats_count_once_and_namesakes_are_numbered():
    given = ["RDIM-PSO", "rdimpso", "pymoo:de", DE(), DE(F=0.9)]
    assert labels(entrants(given)) == ["RDIMPSO", "pymoo:DE", "pymoo:DE (2)"]


def test_options_are_never_run(tmp_path):
    target = tmp_path / "made"
    with pytest.raises(ValueError, match="literal values"):
        entrants(f"RPSO(pop_size=open({str(target)!r}, 'w'))")
    assert not target.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("RPS0", "Did you mean RPSO?"),
        ("DE", "Did you mean pymoo:DE?"),
        ("pymoo:CMEAS", "Did you mean pymoo:CMAES?"),
        ("RPSO(popsize=3)", "did you mean 'pop_size'?"),
        ("pymoo:DE(popsize=3)", "did you mean 'pop_size'?"),
        ("RPSO(pop_size=0)", "pop_size must be at least 2"),
        ("RPSO(30)", "Cannot read the options"),
        ("RPSO(pop_size=3", "Cannot read the options"),
        ("RPSO(**{'pop_size': 3})", "Cannot read the options"),
        ("RPSO(seed=3)", "sets every algorithm's seed itself"),
        ("RPSO(" + "(" * 3000, "may have 2000 characters"),
    ],
)
def test_a_wrong_algorithm_is_named(text, message):
    with pytest.raises((ValueError, TypeError), match=re.escape(message)):
        entrants(text)


def test_pymoo_takes_the_keywords_that_it_passes_on():
    assert len(entrants(["pymoo:DE(CR=0.9)", "pymoo:CMAES(restarts=9, tolstagnation=50)"])) == 2


def test_suites_sizes_and_fixed_problems():
    found = cases(["classic(shift=1)", "G7", "ann-siso", "pymoo:sphere", "step(n_var=7)"], [3, 5])
    sizes = [(case.label, case.n_var) for case in found]
    assert sizes[:2] == [("sphere(shift=1)", 3), ("sphere(shift=1)", 5)]
    assert sizes[26:] == [("g7", 10), ("ann-siso", 16), ("pymoo:sphere", 3), ("pymoo:sphere", 5), ("step", 7)]
    assert found[26].optimum == pytest.approx(24.306209, abs=1e-5)
    assert cases(get_problem("sphere", 3, shift=1), [None])[0][::2] == found[0][::2]


def test_every_listed_pymoo_problem_builds():
    names = [f"pymoo:{name}" for name in (*PYMOO_SCALABLE, *PYMOO_FIXED)]
    assert len(cases(names, [4])) == len(names)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "my work (old)"
    folder.mkdir()
    (folder / "users_problems.py").write_text(USERS_FILE, encoding="utf-8-sig")
    monkeypatch.syspath_prepend(folder)
    return folder


def test_a_users_problem_comes_from_a_file_or_a_module(folder):
    found = cases([f"{folder}/users_problems.py:build(n_var=3)", "users_problems:ready"], [None])
    assert [(case.label, case.n_var) for case in found] == [("build(n_var=3)", 3), ("ready", 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rastrigen", "Did you mean rastrigin?"),
        ("cec2014-f9(n_var=7)", "cec2014-f9: "),
        ("absent.py:build", "Cannot load absent.py"),
        ("users_problems:biuld", "Did you mean build?"),
        ("users_problems:number", "must be or return a pymoo Problem"),
        ("users_problems:ready(n_var=3)", "takes no options"),
        ("pymoo.problems.multi:ZDT1", "2 objectives"),
    ],
)
def test_a_wrong_problem_is_named(text, message, folder):
    with pytest.raises((ValueError, TypeError), match=re.escape(message)):
        cases(text, [None])
