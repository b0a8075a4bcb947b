"""Algorithms that are all alike must be told apart no more often than the level allows."""

import numpy as np
import pytest
from scipy import stats

from pso_variants.study import Comparison
from pso_variants.study.statistics.rank_tests import rank_sum, signed_rank

from ..samples import runs_of


def within_level(p_values):
    """Unless so many under 0.05 would be a one-in-a-thousand event."""
    return (np.array(p_values) < 0.05).sum() <= stats.binom.ppf(0.999, len(p_values), 0.05)


@pytest.mark.parametrize(("n", "m", "solved"), [(30, 30, 0.9), (30, 3, 0.95), (5, 51, 0.5), (10, 10, 0.0)])
def test_on_one_problem(n, m, solved):
    rng = np.random.default_rng(1)
    errors = rng.lognormal(size=(1000, n + m)) * (rng.random((1000, n + m)) >= solved)
    assert within_level([rank_sum(row[:n], row[n:]).p for row in errors])


def test_across_problems_with_ties():
    gains = np.random.default_rng(1).choice([-2, -1, 0, 0, 0, 1, 2], (1000, 20))
    assert within_level([signed_rank(row).p for row in gains])


def test_across_problems_the_algorithm_with_fewer_runs_has_no_advantage():
    rng, found, naive = np.random.default_rng(1), [], []
    for _ in range(20):
        samples = {
            f"f{k}": {"many": rng.lognormal(0, 3, 30), "few": rng.lognormal(0, 3, 2)} for k in range(30)
        }
        found.append(Comparison(runs_of(samples, "best_f")).versus.at["few", "p"])
        naive.append(signed_rank([cell["many"].mean() - cell["few"].mean() for cell in samples.values()]).p)
    assert within_level(found) and not within_level(naive)
