"""The verdict's rule for a published mean or success ratio. `RULE` states it for the reader."""

import math
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
from scipy import stats

LEVEL = 0.01
Z = float(stats.norm.isf(LEVEL / 2))
FEWEST_RUNS = 4  # below this not even two samples that are wholly apart differ at the 5% level
TINY = 1e-8

RULE = (
    "A printed figure stands for every value that rounds to it. A printed 0 stands for anything below 1e-8, "
    "and any other error below 1e-8, where only speed and rounding show, for a factor of 10 either way. "
    "Each test takes the value least favourable to a difference.",
    "A mean is put to three two-sided tests at the 1% level. It is worse if any finds our runs worse, "
    "otherwise better if any finds them better, and otherwise it agrees. "
    "(1) Student's test of the two means, with the larger of the two deviations for both samples, since a "
    "sample that missed a heavy tail understates its spread. "
    "(2) A rank-sum test, with the paper's runs put as close to ours as its minimum, mean and deviation "
    "allow (Markov's and Cantelli's inequalities). It assumes no distribution, so an outlier cannot hide a "
    "difference from it. "
    "(3) Where a median is printed, Fisher's test of how many runs lie beyond it.",
    "A success ratio is put to Fisher's test at the 1% level.",
    f'A cell with fewer than {FEWEST_RUNS} runs is "not run". "Agrees" means that these runs cannot be told '
    "from the paper's, which is the easier the fewer they are. Levels are not corrected for the number of "
    "cells, so a faithful copy would still differ in about one cell in a hundred, with 4 runs as with 30. "
    "For a rank on a function where all algorithms are equal it is up to three in a hundred.",
)


class Verdict(StrEnum):
    AGREES = "agrees"
    BETTER = "better"
    WORSE = "worse"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Span:
    """A printed figure, and the least and the most that it can stand for."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Printed:
    """What a table says of one algorithm's errors on one problem."""

    runs: int
    mean: Span
    std: Span
    min: Span | None = None
    median: Span | None = None


def span(text: str, offset: int = 0) -> Span:
    """Read a printed error, or a printed value of a function whose optimum is `offset`."""
    printed = Decimal(text)
    if printed == 0:
        return Span(0.0, 0.0, TINY)
    value, half = float(printed - offset), 10.0 ** int(printed.as_tuple().exponent) / 2
    if printed < TINY:
        return Span(value, value / 10, value * 10)
    return Span(value, max(value - half, 0.0), value + half)


def judge_errors(paper: Printed, errors: np.ndarray) -> Verdict:
    if len(errors) < FEWEST_RUNS:
        return Verdict.NOT_RUN
    errors = np.maximum(errors, 0.0)  # rounding can end a run a hair under the optimum
    found = {test(paper, errors) for test in (_by_means, _by_ranks, _by_median)}
    return next((verdict for verdict in (Verdict.WORSE, Verdict.BETTER) if verdict in found), Verdict.AGREES)


def judge_successes(paper: int, paper_runs: int, ours: int, runs: int) -> Verdict:
    if runs < FEWEST_RUNS:
        return Verdict.NOT_RUN
    if stats.fisher_exact([[paper, paper_runs - paper], [ours, runs - ours]]).pvalue >= LEVEL:
        return Verdict.AGREES
    return Verdict.BETTER if ours / runs > paper / paper_runs else Verdict.WORSE


def _by_means(paper: Printed, errors: np.ndarray) -> Verdict:
    spread = max(paper.std.high, errors.std(ddof=1)) * math.sqrt(1 / paper.runs + 1 / len(errors))
    margin = stats.t.isf(LEVEL / 2, paper.runs + len(errors) - 2) * spread
    if errors.mean() > paper.mean.high + margin:
        return Verdict.WORSE
    return Verdict.BETTER if errors.mean() < paper.mean.low - margin else Verdict.AGREES


def _by_ranks(paper: Printed, errors: np.ndarray) -> Verdict:
    n, m = paper.runs, len(errors)
    needed = n * m / 2 + Z * math.sqrt(n * m * (n + m + 1) / 12)
    if sum(surely_below(paper, error) for error in errors) > needed:
        return Verdict.WORSE
    return Verdict.BETTER if sum(surely_above(paper, error) for error in errors) > needed else Verdict.AGREES


def _by_median(paper: Printed, errors: np.ndarray) -> Verdict:
    if paper.median is None:
        return Verdict.AGREES
    half, runs = paper.runs // 2, len(errors)
    if judge_successes(half, paper.runs, int((errors <= paper.median.high).sum()), runs) is Verdict.WORSE:
        return Verdict.WORSE
    better = judge_successes(half, paper.runs, int((errors < paper.median.low).sum()), runs) is Verdict.BETTER
    return Verdict.BETTER if better else Verdict.AGREES


def surely_below(paper: Printed, error: float) -> int:
    """How many of the paper's runs must have ended below `error`."""
    if error <= paper.mean.high:
        return 0
    floor = min(paper.min.low, paper.mean.low) if paper.min else 0.0
    markov = (paper.mean.high - floor) / (error - floor)
    return paper.runs - _most_runs(paper, min(markov, _cantelli(paper, error - paper.mean.high)))


def surely_above(paper: Printed, error: float) -> int:
    """How many of the paper's runs must have ended above `error`."""
    if error >= paper.mean.low:
        return 0
    if paper.min and error < paper.min.low:
        return paper.runs
    return paper.runs - _most_runs(paper, _cantelli(paper, paper.mean.low - error))


def _cantelli(paper: Printed, distance: float) -> float:
    """The largest share of a sample that can lie this far, or further, to one side of its mean."""
    return (paper.std.high / math.hypot(paper.std.high, distance)) ** 2


def _most_runs(paper: Printed, share: float) -> int:
    return math.floor(paper.runs * share + 1e-9)  # a share of exactly k/n must not round down to k - 1
