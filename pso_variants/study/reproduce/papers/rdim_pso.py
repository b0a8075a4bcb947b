"""The RDIM-PSO paper. Its published figures are in published/rdim-pso-*.csv."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

from pymoo.core.algorithm import Algorithm

from pso_variants.algorithms import CLPSO, CPSOH, CSO, LDIWPSO, RDIMPSO, SLPSO, TLBO, Jaya
from pso_variants.problems import get_problem
from pso_variants.study.report.table_formats import p_value
from pso_variants.study.reproduce import published
from pso_variants.study.reproduce.experiments import CEC2014, Experiment
from pso_variants.study.reproduce.judging import ranks
from pso_variants.study.reproduce.judging.claims import Claim, beats
from pso_variants.study.reproduce.judging.sheets import Check, Sheet, mean_check, outcomes
from pso_variants.study.reproduce.paper import Paper
from pso_variants.study.reproduce.published import Row
from pso_variants.study.reproduce.results import Results
from pso_variants.study.statistics.rank_tests import SignedRank, signed_lead, signed_rank

RUNS = 30
OWN = "RDIM-PSO"
DIMENSIONS = {  # and their tables
    30: "1, 4, 7, 10, 13, 14 and 15",
    50: "2, 5, 8, 11, 13, 16 and 17",
    100: "3, 6, 9, 12, 13, 18 and 19",
}
FRIEDMAN_TABLES = ("15", "17", "19")
NETWORKS = {"siso": (20, 10_000), "lorenz": (21, 10_000), "box-jenkins": (22, 5_000)}  # table, evaluations
FOUR = tuple(CEC2014[k - 1] for k in (3, 4, 17, 29))


def _eight(small: int, medium: int, large: int) -> dict[str, Algorithm]:
    return {
        OWN: RDIMPSO(pop_size=medium),
        "PSO-w": LDIWPSO(pop_size=small),
        "CPSO-H": CPSOH(pop_size=small),
        "CLPSO": CLPSO(pop_size=medium),
        "SL-PSO": SLPSO(pop_size=small),
        "TLBO": TLBO(pop_size=large),
        "CSO": CSO(pop_size=large),
        "Jaya": Jaya(pop_size=medium),
    }


FIELD = _eight(20, 40, 100)
RIVALS = list(FIELD)[1:]
STEPS = {
    OWN: FIELD[OWN],
    "PSO-NV": RDIMPSO(pop_size=40, inverse_model=False),
    "PSO-N": RDIMPSO(pop_size=40, inverse_model=False, velocity_update=False),
    "PSO-w": FIELD["PSO-w"],
}
_network = cache(get_problem)
_ERRORS = {
    "training": lambda run: run.best_f,
    "test": lambda run: _network(run.problem).test_error(run.best_x),
}


def _experiments() -> Iterator[Experiment]:
    for task, (table, evals) in NETWORKS.items():
        field, title = _eight(50, 50, 50), f"Networks on {task}"
        yield Experiment(task, f"Table {table}", field, (f"ann-{task}",), evals, RUNS, None, _ERRORS, title)
    title = "Figure 4: what each part of RDIM-PSO adds"
    yield Experiment("figure-4", "Figure 4", STEPS, FOUR, 30_000, RUNS, plotted=title)
    for n_var, tables in DIMENSIONS.items():
        yield Experiment(f"cec2014-d{n_var}", f"Tables {tables}", FIELD, CEC2014, 10_000 * n_var, RUNS, n_var)


def sheets(results: Results) -> list[Sheet]:
    on_cec = [sheet for n in DIMENSIONS for sheet in _cec2014(results.of(f"cec2014-d{n}"), n)]
    return [*on_cec, *(_trained(results, task) for task in NETWORKS)]


def _cec2014(results: Results, n_var: int) -> Iterator[Sheet]:
    functions, totals, tests = (
        published.rows(f"rdim-pso-{name}", n_var=n_var) for name in ("functions", "totals", "tests")
    )
    start = f"{n_var} variables"
    caption = (
        "Ranks by mean error, averaged over the functions. Equal algorithms share the best of their places, "
        "or in Friedman's ranking the mean."
    )
    yield Sheet(f"{start}: mean ranks", caption, list(_mean_ranks(results, totals)), grid=True)
    caption = f"{OWN}'s wins, ties and losses against each algorithm. Fewer runs give more ties."
    counts = [_count(results, row) for row in totals if row["wins"]]
    yield Sheet(f"{start}: win/tie/loss counts", caption, counts, grid=True)
    caption = f"{OWN} against each algorithm, on the mean errors of all functions."
    yield Sheet(f"{start}: signed-rank tests", caption, [_across(results, row) for row in tests])
    caption = f"Ours are by mean error. The paper gives {OWN}'s rank to every algorithm that ties with it."
    yield Sheet(f"{start}: ranks by function", caption, [_rank(results, row) for row in functions], grid=True)
    yield outcomes(f"{start}: outcomes by function", results, OWN, functions)


def _trained(results: Results, task: str) -> Sheet:
    table = NETWORKS[task][0]
    checks = [
        mean_check(row, RUNS, results.errors(row["algorithm"], f"ann-{task}", data), data)
        for data in _ERRORS
        for row in published.rows("rdim-pso-networks", table=table, data=data)
    ]
    caption = (
        f"Half the mean squared error, mean ± standard deviation; the paper has {RUNS} runs. It does not "
        "give the activation, the weights' box or the scaling of the data, which set these figures' size."
    )
    return Sheet(f"Table {table}: {task}", caption, checks)


def _mean(results: Results, algorithm: str, problem: str) -> float:
    return float(results.ranked_errors(algorithm, problem).mean())


def _gains(results: Results, rival: str) -> list[float]:
    """On each function, by how much the rival's mean error exceeds RDIM-PSO's."""
    return [_mean(results, rival, problem) - _mean(results, OWN, problem) for problem in CEC2014]


def _ranking(results: Results, problems: Sequence[str], ties: str) -> dict[str, tuple[float, float]]:
    """Each algorithm's mean rank, and its margin."""
    errors = [[results.ranked_errors(name, problem) for name in FIELD] for problem in problems]
    return dict(zip(FIELD, zip(*ranks.mean_ranks(errors, ties))))


def _group(row: Row) -> tuple[str, tuple[str, ...]]:
    """The label and the functions of a row of totals."""
    label = f"f{row['first']}-f{row['last']}" + (", Friedman" if row["table"] in FRIEDMAN_TABLES else "")
    return f"{label} (Table {row['table']})", CEC2014[int(row["first"]) - 1 : int(row["last"])]


def _mean_ranks(results: Results, totals: list[Row]) -> Iterator[Check]:
    for (label, problems), rows in groupby(totals, key=_group):
        runs, ours = results.fewest(FIELD, problems), None
        for row in rows:
            note = row["note"] if "ranks" in row["note"] else ""
            check = Check(label, row["algorithm"], row["mean_rank"], runs=runs, note=note)
            if check.testable:
                ours = ours or _ranking(results, problems, "average" if "Friedman" in label else "min")
                rank, margin = ours[check.algorithm]
                verdict = ranks.judge_mean_rank(float(check.paper), rank, margin)
                check = replace(check, ours=f"{rank:.2f}", verdict=verdict)
            yield check


def _count(results: Results, row: Row) -> Check:
    rival, (label, problems) = row["algorithm"], _group(row)
    paper = ranks.Tally(int(row["wins"]), int(row["ties"]), int(row["losses"]))
    note = row["note"] if "signs" in row["note"] else ""
    check = Check(label, rival, str(paper), runs=results.fewest([OWN, rival], problems), note=note)
    if not check.testable:
        return check
    duels = [results.duel(OWN, rival, problem) for problem in problems]
    verdict = ranks.judge_count(paper.wins, paper.losses, duels)
    return replace(check, ours=str(ranks.tally(duels)), verdict=verdict)


def _across(results: Results, row: Row) -> Check:
    def spelt(test: SignedRank) -> str:
        return f"R+ {test.r_plus:g}, R- {test.r_minus:g}, p = {p_value(test.p)}"

    rival, paper = row["algorithm"], SignedRank(*(float(row[name]) for name in ("r_plus", "r_minus", "p")))
    runs = results.fewest([OWN, rival], CEC2014)
    check = Check(f"f1-f30 (Table {row['table']})", rival, spelt(paper), runs=runs)
    if not check.testable:
        return check
    ours = signed_rank(_gains(results, rival))
    return replace(check, ours=spelt(ours), verdict=ranks.judge_signed_ranks(paper, ours, len(CEC2014)))


def _rank(results: Results, row: Row) -> Check:
    name, problem = row["algorithm"], row["problem"]
    check = Check(problem, name, row["rank"], runs=results.fewest(FIELD, [problem]), note=row["note"])
    if not check.testable:
        return check
    place = _place({each: _mean(results, each, problem) for each in FIELD}, name)
    duels = [results.duel(name, other, problem) for other in FIELD if other != name]
    return replace(check, ours=str(place), verdict=ranks.judge_rank(int(row["rank"]), duels))


def _place(figures: dict[str, float], name: str = OWN) -> int:
    return 1 + sum(figure < figures[name] for figure in figures.values())


def claims(results: Results) -> list[Claim]:
    steps, velocity = results.of("figure-4"), "Figure 4: the velocity update helps (PSO-NV)"
    return [
        *(judge(results.of(f"cec2014-d{n}"), n) for n in DIMENSIONS for judge in (_first, _significant)),
        beats(velocity, steps, ["PSO-NV"], ["PSO-N", "PSO-w"], FOUR, everywhere=True),
        beats("Figure 4: the inverse model helps", steps, [OWN], ["PSO-NV"], FOUR, everywhere=True),
        *(_best_trainer(results, task) for task in NETWORKS),
    ]


def _first(results: Results, n_var: int) -> Claim:
    statement = f"{OWN} ranks first on CEC 2014 with {n_var} variables"
    claim = Claim(statement, "the lowest Friedman rank of 8", results.fewest(FIELD, CEC2014))
    if not claim.testable:
        return claim
    mean = {name: rank for name, (rank, _) in _ranking(results, CEC2014, "average").items()}
    best, place = min(RIVALS, key=mean.__getitem__), _place(mean)
    return claim.judged([place == 1], f"place {place}: {mean[OWN]:.2f} against {best}'s {mean[best]:.2f}")


def _significant(results: Results, n_var: int) -> Claim:
    tests = published.rows("rdim-pso-tests", n_var=n_var)
    rivals = [row["algorithm"] for row in tests if float(row["p"]) < ranks.ALPHA]
    statement = f"There it is significantly better than {', '.join(rivals)}"
    runs = results.fewest([OWN, *rivals], CEC2014)
    claim = Claim(statement, "the signed-rank test over 30 functions", runs)
    if not claim.testable:
        return claim
    gains = [_gains(results, rival) for rival in rivals]
    better = [signed_rank(each).p < ranks.ALPHA and signed_lead(each) > 0 for each in gains]
    missed = ", ".join(rival for rival, beaten in zip(rivals, better) if not beaten)
    return claim.judged(
        better, f"than {sum(better)} of {len(rivals)}" + (f"; not {missed}" if missed else "")
    )


def _best_trainer(results: Results, task: str) -> Claim:
    test, problem = "the lowest mean training and test error of 8", f"ann-{task}"
    claim = Claim(f"It trains the best networks on {task}", test, results.fewest(FIELD, [problem]))
    if not claim.testable:
        return claim
    parts, found = [], []
    for data in _ERRORS:
        mean = {name: results.errors(name, problem, data).mean() for name in FIELD}
        parts.append(_place(mean) == 1)
        behind = "" if parts[-1] else f", {min(mean, key=mean.__getitem__)} first"
        found.append(f"{data}: place {_place(mean)}{behind}")
    return claim.judged(parts, *found)


EXPERIMENTS = tuple(_experiments())
PAPER = Paper(
    "rdim-pso",
    OWN,
    'Li, Fan and Xu, "Enhanced particle swarm optimization based on reference direction and inverse model '
    'for optimization problems", Atlantis Press, 2020',
    EXPERIMENTS,
    replace(EXPERIMENTS[0], runs=10),
    sheets,
    claims,
)
