"""The verdict's rule for published ranks and wins, ties and losses. `RANK_RULE` states it for the reader."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from pso_variants.study.reproduce.judging.means import TINY, Verdict, Z
from pso_variants.study.statistics.rank_tests import SignedRank, rank_sum

ALPHA = 0.05  # the papers' own level
PAPER_RUNS = 30  # in both papers that print ranks or outcomes
RESAMPLES = 500
WORDS = {1: "win", 0: "tie", -1: "loss"}

RANK_RULE = (
    "Wins, ties and losses come from the rank-sum test at the papers' 5% level. On the CEC functions errors "
    "below 1e-8 count as 0, and the rest are rounded to 1e-8.",
    "Two faithful copies often fall on either side of that level, so outcomes are not simply compared. Our "
    "lead is the share of pairs of runs that we win, and its margin is 1.96 standard errors of the "
    "difference from a lead in the paper's 30 runs. An outcome agrees if some lead within the margin would "
    "have given it. Otherwise it is better or worse, as seen from the paper's own algorithm.",
    "A rank on one function agrees if the algorithm could take it by changing places only with algorithms "
    "over which its lead is within the margin of a half.",
    "A count of wins, ties and losses over n functions agrees if the paper's wins minus losses lie in the "
    "range that ours takes as each of our ties stays one or goes the way it leans, give or take 1.65·√n.",
    "A signed-rank test agrees if R+ minus R- is within the 99% margin of the difference of two such tests.",
    "A mean rank agrees if it is within half a place of ours, or within the 99% margin of the difference, "
    "which comes from resampling our runs and allows for the paper's 30.",
)


class Duel(NamedTuple):
    """How an algorithm fared against a rival."""

    outcome: int  # by the test: 1 is better, -1 worse and 0 neither
    lead: float  # the share of pairs of runs that it wins, less a half
    margin: float  # by which the lead in the paper's runs may differ

    @property
    def lean(self) -> int:
        return int(np.sign(self.lead))

    def __neg__(self) -> "Duel":
        return Duel(-self.outcome, -self.lead, self.margin)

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
    lead, margin = test.superiority - 0.5, math.hypot(_reach(len(errors), len(rival)), _reach())
    return Duel(int(np.sign(lead)) if test.p < ALPHA else 0, lead, margin)


def _reach(n: int = PAPER_RUNS, m: int = PAPER_RUNS) -> float:
    """The lead that is just significant between samples of these sizes."""
    return 1.96 * math.sqrt((n + m + 1) / (12 * n * m))


def _within(paper: float, least: float, most: float) -> Verdict:
    """For a figure of which more is better, and the range that our runs allow it."""
    return Verdict.BETTER if paper < least else Verdict.WORSE if paper > most else Verdict.AGREES


def judge_duel(paper: int, ours: Duel) -> Verdict:
    leads = (ours.lead - ours.margin, ours.lead + ours.margin)
    return _within(paper, *(np.sign(lead) * (abs(lead) > _reach()) for lead in leads))


def judge_rank(paper: int, duels: Sequence[Duel]) -> Verdict:
    """`duels` are the algorithm's with each of the others."""
    beaten = len(duels) + 1 - paper
    return _within(beaten, sum(d.lead > d.margin for d in duels), sum(d.lead >= -d.margin for d in duels))


def judge_count(wins: int, losses: int, duels: Sequence[Duel]) -> Verdict:
    slack = 1.65 * math.sqrt(len(duels))  # two counts of n coin tosses differ by more, one way, once in 100
    least, most = (sum(end(d.outcome, d.lean) for d in duels) for end in (min, max))
    return _within(wins - losses, least - slack, most + slack)


def judge_signed_ranks(paper: SignedRank, ours: SignedRank, n: int) -> Verdict:
    lead, margin = ours.r_plus - ours.r_minus, Z * math.sqrt(n * (n + 1) * (2 * n + 1) / 3)
    return _within(paper.r_plus - paper.r_minus, lead - margin, lead + margin)


def judge_mean_rank(paper: float, ours: float, margin: float) -> Verdict:
    margin = max(0.5, margin)
    return _within(-paper, -ours - margin, -ours + margin)


def mean_ranks(errors: Sequence[Sequence[np.ndarray]], ties: str) -> tuple[np.ndarray, np.ndarray]:
    """Each algorithm's mean rank by mean error, and its margin, from `errors[problem][algorithm]`.

    `ties` is "min" where equal algorithms all take the best of their places, or "average".
    """
    rng = np.random.default_rng(0)
    means = [[sample.mean() for sample in row] for row in errors]
    resampled = [[rng.choice(s, (RESAMPLES, len(s))).mean(axis=1) for s in row] for row in errors]
    spread = stats.rankdata(resampled, ties, axis=1).mean(axis=0).std(axis=1)
    runs = min(len(sample) for row in errors for sample in row)
    margin = Z * spread * math.sqrt(1 + runs / PAPER_RUNS)
    return stats.rankdata(means, ties, axis=1).mean(axis=0), margin
