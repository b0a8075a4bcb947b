"""Rank tests on plain arrays. Lower values are better, and every test is two-sided.

The tests across problems follow Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets",
JMLR 7 (2006), sections 3.1.3 and 3.2.2. Samples that cannot differ give p = 1, never NaN.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

# Exact null distributions get slow above this many observations, where the normal one is as good.
EXACT_UP_TO = 100


class RankSum(NamedTuple):
    superiority: float  # the chance that a run of the first sample beats one of the second; a tie counts half
    p: float


class SignedRank(NamedTuple):
    r_plus: float
    r_minus: float
    p: float


class Friedman(NamedTuple):
    mean_ranks: np.ndarray
    statistic: float
    p: float


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's adjusted p-values for one family of tests, in the order given."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def smallest_rank_sum_p(n: int, m: int) -> float:
    """The p-value of two samples of these sizes that do not overlap at all."""
    return 2 / math.comb(n + m, min(n, m, EXACT_UP_TO))


def rank_sum(first: ArrayLike, second: ArrayLike) -> RankSum:
    """The Wilcoxon rank-sum (Mann-Whitney) test of two independent samples."""
    a, b = _numbers(first), _numbers(second)
    if min(a.min(), b.min()) == max(a.max(), b.max()):
        return RankSum(0.5, 1.0)
    test = stats.mannwhitneyu(a, b, method="auto" if max(len(a), len(b)) <= EXACT_UP_TO else "asymptotic")
    # With ties SciPy approximates, which for a handful of runs claims more than they can show.
    p = max(float(test.pvalue), smallest_rank_sum_p(len(a), len(b)))
    return RankSum(1 - float(test.statistic) / (len(a) * len(b)), p)


def signed_rank(gains: ArrayLike) -> SignedRank:
    """The Wilcoxon signed-rank test of paired differences, one for each problem.

    R+ sums the ranks of the positive differences and R- those of the negative ones. The ranks of zeros are
    split evenly between the two.
    """
    d = _numbers(gains)
    ranks = stats.rankdata(np.abs(d))
    plus, minus, shared = ranks[d > 0].sum(), ranks[d < 0].sum(), ranks[d == 0].sum() / 2
    if plus == minus:
        p = 1.0
    elif len(d) > EXACT_UP_TO:
        p = stats.wilcoxon(np.sign(d) * ranks, zero_method="pratt").pvalue
    else:
        p = min(1.0, 2 * _chance_of_at_most(min(plus, minus), ranks[d != 0]))
    return SignedRank(float(plus + shared), float(minus + shared), float(p))


def _chance_of_at_most(total: float, ranks: np.ndarray) -> float:
    """The chance that ranks picked by coin tosses sum to `total` or less.

    SciPy's exact distribution assumes no ties and no zeros, and solved problems bring many of both.
    """
    chances = np.ones(1)  # indexed by twice the sum, because tied ranks end in .5
    for step in np.rint(2 * ranks).astype(int):
        chances = (np.pad(chances, (0, step)) + np.pad(chances, (step, 0))) / 2
    return float(chances[: round(2 * total) + 1].sum())


def friedman(results: ArrayLike) -> Friedman:
    """Mean ranks and the tie-corrected Friedman test of a (problems, algorithms) table."""
    ranks = stats.rankdata(_numbers(results), axis=1)
    mean_ranks = ranks.mean(axis=0)
    if np.ptp(mean_ranks) == 0:
        return Friedman(mean_ranks, 0.0, 1.0)
    if len(mean_ranks) == 2:  # SciPy wants three; for two, Friedman's test is the sign test
        wins, losses = int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] == 2).sum())
        p = stats.binomtest(wins, wins + losses).pvalue
        return Friedman(mean_ranks, (wins - losses) ** 2 / (wins + losses), float(p))
    statistic, p = stats.friedmanchisquare(*ranks.T)
    return Friedman(mean_ranks, float(statistic), float(p))


def critical_difference(n_algorithms: int, n_problems: int, alpha: float = 0.05) -> float:
    """The gap at which two mean ranks differ significantly, by Nemenyi's test."""
    q = stats.studentized_range.ppf(1 - alpha, n_algorithms, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(n_algorithms * (n_algorithms + 1) / (6 * n_problems)))


def inseparable_groups(sorted_ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of mean ranks that lie within `difference`."""
    ends = np.searchsorted(sorted_ranks, np.add(sorted_ranks, difference)) - 1
    return [(i, int(end)) for i, end in enumerate(ends) if end > i and (i == 0 or end > ends[i - 1])]


def _numbers(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    if array.size == 0 or np.isnan(array).any():
        raise ValueError("A rank test needs at least one value and no NaN; give a run without a result inf.")
    return array
