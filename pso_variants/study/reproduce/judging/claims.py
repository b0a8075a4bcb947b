"""A paper's claim, and the test of the commonest kind. `CLAIM_RULE` states it for the reader."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product

from pso_variants.study.reproduce.judging.means import FEWEST_RUNS
from pso_variants.study.reproduce.judging.ranks import tally
from pso_variants.study.reproduce.results import Results

CLAIM_RULE = (
    "A claim that one algorithm beats another is tested function by function with the rank-sum test at the "
    "5% level, which asks more than the lower mean that the papers mostly go by. It holds with the stated "
    "number of wins. It partly holds with half as many, if they outnumber the losses.",
    "A claim of several parts (rivals, functions or data sets) holds if all of them hold, does not hold if "
    "all of them fail, and otherwise partly holds.",
)


class Status(StrEnum):
    HOLDS = "holds"
    PARTLY = "partly holds"
    FAILS = "does not hold"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Claim:
    statement: str
    test: str
    runs: int  # the fewest in any cell that it rests on
    status: Status = Status.NOT_RUN
    found: str = ""

    @property
    def testable(self) -> bool:
        return self.runs >= FEWEST_RUNS

    def judged(self, parts: Sequence[Status | bool], *found: str) -> "Claim":
        each = {
            part if isinstance(part, Status) else Status.HOLDS if part else Status.FAILS for part in parts
        }
        return replace(self, status=each.pop() if len(each) == 1 else Status.PARTLY, found="; ".join(found))


def beats(
    statement: str,
    results: Results,
    winners: Collection[str],
    rivals: Collection[str],
    problems: Sequence[str],
    *,
    everywhere: bool = False,
    measure: str = "error",
) -> Claim:
    """That each winner beats each rival on most of the problems, or on every one."""
    needed = len(problems) if everywhere else len(problems) // 2 + 1
    runs = results.fewest([*winners, *rivals], problems)
    claim = Claim(statement, f"{needed} wins of {len(problems)}", runs)
    if not claim.testable:
        return claim
    parts, found = [], []
    for winner, rival in product(winners, rivals):
        ours = tally(results.duel(winner, rival, problem, measure) for problem in problems)
        partly = 2 * ours.wins >= needed and ours.wins > ours.losses
        parts.append(Status.HOLDS if ours.wins >= needed else Status.PARTLY if partly else Status.FAILS)
        who = f"{winner}: " if len(winners) > 1 else f"{rival}: " if len(rivals) > 1 else ""
        found.append(f"{who}{ours}")
    return claim.judged(parts, *found)
