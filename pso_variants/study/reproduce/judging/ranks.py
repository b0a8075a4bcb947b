"""The verdict's rule for published ranks and wins, ties and losses. `RANK_RULE` states it for the reader."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from pso_variants.study.reproduce.judging.means import LEVEL, TINY, Verdict
from pso_variants.study.statistics.rank_tests import rank_sum, signed_rank

ALPHA = 0.05  # the papers' own level
RESAMPLES = 500
WORDS = {1: "win", 0: "tie", -1: "loss"}

RANK_RULE = (
    "Wins, ties and losses come from the rank-sum test at the papers' 5% level. On the CEC functions errors "
    "below 1e-8 count as 0, and the rest are rounded to 1e-8. An outcome agrees if we find the same, or if "
    "the paper has a win or a loss and our runs lean that way without being significant. Otherwise it is "
    "better or worse, as seen from the paper's own algorithm. A signed-rank test across functions is judged "
    "in the same way.",
    "A count of wins, ties and losses agrees if the paper's wins minus losses lie in the range that ours "
    "takes as each of our ties stays one or goes the way it leans, give or take a tenth of the functions.",
    "A rank on one function agrees if the algorithm could take it by changing places only with algorithms "
    "from which it does not differ significantly.",
    "A mean rank agrees if it is within half a place of ours, or within the 99% margin of the difference, "
    "which comes from resampling our runs and allows for the paper's 30.",
)


class Duel(NamedTuple):
    """How an algorithm fared against a rival: 1 is better, -1 worse and 0 neither."""

    outcome: int  # by the test
    lean: int  # significant or not

    def __str__(self) -> str:
        return WORDS[self.outcome] if self.outcome == self.lean else "tie+" if self.lean > 0 else "tie-"


class Tally(NamedTuple):
    wins: int
    ties: int
    losses: int

    def __str__(self) -> str:
        return f"{self.wins}/{self.ties}/{self.losses}"


def tally(duels: Iterable[Duel]) -> Tally:
    outcomes = [duel.outcome for duel in duels]
    return Tally(*map(outcomes.count, WORDS))


def rounded(errors: np.ndarray) -> np.ndarray:
    """Without this, runs that end in the same local minimum would be ranked by their rounding errors."""
    return np.where(errors < TINY, 0.0, errors.round(8))


def duel(errors: np.ndarray, rival: np.ndarray) -> Duel:
    """On one problem, from the two algorithms' runs."""
    test = rank_sum(errors, rival)
    return decided(test.superiority - 0.5, test.p)


def duel_across(gains: np.ndarray) -> Duel:
    """Across problems, from the amounts by which the rival's mean errors are higher."""
    test = signed_rank(gains)
    return decided(test.r_plus - test.r_minus, test.p)


def decided(lead: float, p: float) -> Duel:
    lean = int(np.sign(lead))
    return Duel(lean if p < ALPHA else 0, lean)


def judge_duel(paper: int, ours: Duel) -> Verdict:
    if paper in ours:
        return Verdict.AGREES
    return Verdict.BETTER if ours.outcome > paper else Verdict.WORSE


def judge_count(wins: int, losses: int, duels: Sequence[Duel]) -> Verdict:
    slack = len(duels) / 10
    if sum(min(d) for d in duels) - slack > wins - losses:
        return Verdict.BETTER
    return Verdict.WORSE if sum(max(d) for d in duels) + slack < wins - losses else Verdict.AGREES


def judge_rank(paper: int, duels: Sequence[Duel]) -> Verdict:
    """`duels` are the algorithm's with each of the others."""
    if 1 + sum(d.outcome < 0 for d in duels) > paper:
        return Verdict.WORSE
    return Verdict.BETTER if 1 + sum(d.outcome <= 0 for d in duels) < paper else Verdict.AGREES


def judge_mean_rank(paper: float, ours: float, margin: float) -> Verdict:
    if abs(ours - paper) <= max(0.5, margin):
        return Verdict.AGREES
    return Verdict.BETTER if ours < paper else Verdict.WORSE


def mean_ranks(
    errors: Sequence[Sequence[np.ndarray]], paper_runs: int, ties: str
) -> tuple[np.ndarray, np.ndarray]:
    """Each algorithm's mean rank by mean error, and its margin, from `errors[problem][algorithm]`.

    `ties` is "min" where equal algorithms all take the best of their places, or "average".
    """
    rng = np.random.default_rng(0)
    means = [[sample.mean() for sample in row] for row in errors]
    resampled = [[rng.choice(s, (RESAMPLES, len(s))).mean(axis=1) for s in row] for row in errors]
    spread = stats.rankdata(resampled, ties, axis=1).mean(axis=0).std(axis=1)
    runs = min(len(sample) for row in errors for sample in row)
    margin = stats.norm.isf(LEVEL / 2) * spread * math.sqrt(1 + runs / paper_runs)
    return stats.rankdata(means, ties, axis=1).mean(axis=0), margin
