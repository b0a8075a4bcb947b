"""The sheets of published ranks, and of wins, ties and losses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pso_variants.study.report.table_formats import p_value
from pso_variants.study.reproduce import published, rank_rule
from pso_variants.study.reproduce.experiments import CEC2014
from pso_variants.study.reproduce.published import Row
from pso_variants.study.reproduce.rank_rule import Duel
from pso_variants.study.reproduce.results import Results
from pso_variants.study.reproduce.rule import FEWEST_RUNS
from pso_variants.study.reproduce.sheets import RDIM_RUNS, Check, Sheet
from pso_variants.study.statistics.rank_tests import signed_rank

OWN = "RDIM-PSO"
RIVALS = ("PSO-w", "CPSO-H", "CLPSO", "SL-PSO", "TLBO", "CSO", "Jaya")
FIELD = (OWN, *RIVALS)
DIMENSIONS = (30, 50, 100)
FRIEDMAN_TABLES = ("15", "17", "19")
_WORDS = {1: "win", 0: "tie", -1: "loss"}


def tally(duels: Iterable[Duel]) -> tuple[int, int, int]:
    """Wins, ties and losses."""
    outcomes = [duel.outcome for duel in duels]
    return outcomes.count(1), outcomes.count(0), outcomes.count(-1)


def gains(results: Results, rival: str) -> np.ndarray:
    """On each CEC 2014 function, by how much the rival's mean error exceeds RDIM-PSO's."""
    return np.array([_mean(results, rival, problem) - _mean(results, OWN, problem) for problem in CEC2014])


def mean_ranks(results: Results, problems: Sequence[str], ties: str) -> dict[str, tuple[float, float]]:
    """Each algorithm's mean rank, and its margin."""
    errors = [[results.ranked_errors(name, problem) for name in FIELD] for problem in problems]
    return dict(zip(FIELD, zip(*rank_rule.mean_ranks(errors, RDIM_RUNS, ties))))


def outcomes(title: str, results: Results, own: str, rows: Iterable[Row]) -> Sheet:
    checks = [_outcome(results, own, row) for row in rows if row["outcome"]]
    caption = f"How {own} fares against each algorithm. Our tie+ leans to a win, and tie- to a loss."
    return Sheet(title, caption, checks, grid=True)


def cec2014(results: Results, n_var: int) -> list[Sheet]:
    results = results.of(f"cec2014-d{n_var}")
    functions = published.rows("rdim-pso-functions", n_var=n_var)
    totals = published.rows("rdim-pso-totals", n_var=n_var)
    tests = published.rows("rdim-pso-tests", n_var=n_var)
    start = f"{n_var} variables"
    return [
        Sheet(
            f"{start}: mean ranks",
            "Ranks by mean error, averaged over the functions. Equal algorithms share the best of their "
            "places, or in Friedman's ranking the mean.",
            _mean_ranks(results, totals),
            grid=True,
        ),
        Sheet(
            f"{start}: win/tie/loss counts",
            f"{OWN}'s wins, ties and losses against each algorithm. Fewer runs give more ties.",
            [_count(results, row) for row in totals if row["wins"]],
            grid=True,
        ),
        Sheet(
            f"{start}: signed-rank tests",
            f"{OWN} against each algorithm, on the mean errors of all functions.",
            [_across(results, row) for row in tests],
        ),
        Sheet(
            f"{start}: ranks by function",
            f"Ours are by mean error. The paper gives {OWN}'s rank to every algorithm that ties with it.",
            [_rank(results, row) for row in functions],
            grid=True,
        ),
        outcomes(f"{start}: outcomes by function", results, OWN, functions),
    ]


def _mean(results: Results, algorithm: str, problem: str) -> float:
    return float(results.ranked_errors(algorithm, problem).mean())


def _group(row: Row) -> tuple[str, tuple[str, ...]]:
    """The label and the functions of a row of totals."""
    label = f"f{row['first']}-f{row['last']}" + (", Friedman" if row["table"] in FRIEDMAN_TABLES else "")
    return f"{label} (Table {row['table']})", CEC2014[int(row["first"]) - 1 : int(row["last"])]


def _spelt(duel: Duel) -> str:
    return _WORDS[duel.outcome] if duel.outcome == duel.lean else "tie+" if duel.lean > 0 else "tie-"


def _outcome(results: Results, own: str, row: Row) -> Check:
    rival, problem, outcome = row["algorithm"], row["problem"], int(row["outcome"])
    runs = results.fewest([own, rival], [problem])
    check = Check(problem, rival, _WORDS[outcome], runs=runs, note=row["note"])
    if runs < FEWEST_RUNS:
        return check
    duel = results.duel(own, rival, problem)
    return replace(check, ours=_spelt(duel), verdict=rank_rule.judge_duel(outcome, duel))


def _rank(results: Results, row: Row) -> Check:
    name, problem = row["algorithm"], row["problem"]
    check = Check(problem, name, row["rank"], runs=results.fewest(FIELD, [problem]), note=row["note"])
    if check.runs < FEWEST_RUNS:
        return check
    others = [other for other in FIELD if other != name]
    rank = 1 + sum(_mean(results, other, problem) < _mean(results, name, problem) for other in others)
    verdict = rank_rule.judge_rank(int(row["rank"]), [results.duel(name, o, problem) for o in others])
    return replace(check, ours=str(rank), verdict=verdict)


def _count(results: Results, row: Row) -> Check:
    rival, (label, problems) = row["algorithm"], _group(row)
    paper = "/".join(row[name] for name in ("wins", "ties", "losses"))
    note = row["note"] if "signs" in row["note"] else ""
    check = Check(label, rival, paper, runs=results.fewest([OWN, rival], problems), note=note)
    if check.runs < FEWEST_RUNS:
        return check
    duels = [results.duel(OWN, rival, problem) for problem in problems]
    verdict = rank_rule.judge_count(int(row["wins"]), int(row["losses"]), duels)
    return replace(check, ours="/".join(map(str, tally(duels))), verdict=verdict)


def _mean_ranks(results: Results, totals: list[Row]) -> list[Check]:
    checks = []
    for table, rows in groupby(totals, key=lambda row: row["table"]):
        group = list(rows)
        label, problems = _group(group[0])
        runs = results.fewest(FIELD, problems)
        ties = "average" if table in FRIEDMAN_TABLES else "min"
        ours = mean_ranks(results, problems, ties) if runs >= FEWEST_RUNS else {}
        for row in group:
            note = row["note"] if "ranks" in row["note"] else ""
            check = Check(label, row["algorithm"], row["mean_rank"], runs=runs, note=note)
            if ours:
                rank, margin = ours[row["algorithm"]]
                verdict = rank_rule.judge_mean_rank(float(row["mean_rank"]), rank, margin)
                check = replace(check, ours=f"{rank:.2f}", verdict=verdict)
            checks.append(check)
    return checks


def _across(results: Results, row: Row) -> Check:
    def spelt(r_plus: float, r_minus: float, p: float) -> str:
        return f"R+ {r_plus:g}, R- {r_minus:g}, p = {p_value(p)}"

    rival = row["algorithm"]
    r_plus, r_minus, p = (float(row[name]) for name in ("r_plus", "r_minus", "p"))
    runs = results.fewest([OWN, rival], CEC2014)
    check = Check(f"f1-f30 (Table {row['table']})", rival, spelt(r_plus, r_minus, p), runs=runs)
    if runs < FEWEST_RUNS:
        return check
    ours = gains(results, rival)
    verdict = rank_rule.judge_duel(
        rank_rule.decided(r_plus - r_minus, p).outcome, rank_rule.duel_across(ours)
    )
    return replace(check, ours=spelt(*signed_rank(ours)), verdict=verdict)
