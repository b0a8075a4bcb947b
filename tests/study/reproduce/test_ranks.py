import numpy as np
import pytest

from pso_variants.study.reproduce.judging import ranks
from pso_variants.study.reproduce.judging.ranks import Duel

WIN, NEAR_WIN, EVEN, NEAR_LOSS, LOSS = Duel(1, 1), Duel(0, 1), Duel(0, 0), Duel(0, -1), Duel(-1, -1)


def test_duels_on_one_problem():
    runs = np.arange(5.0)
    found = [ranks.duel(runs, runs + shift) for shift in (9, 1, 0, -1, -9)]
    assert found == [WIN, NEAR_WIN, EVEN, NEAR_LOSS, LOSS]


def test_duels_across_problems():
    # Six gains of six have p = 2/64, and five of five 2/32.
    assert ranks.duel_across(np.arange(1.0, 7)) == WIN
    assert ranks.duel_across(-np.arange(1.0, 6)) == NEAR_LOSS


def test_rounding_errors_decide_nothing():
    errors = ranks.rounded(np.array([9e-9, 100 + 2e-13, 100 - 4e-13, 2e-8]))
    assert errors.tolist() == [0, 100, 100, 2e-8]


@pytest.mark.parametrize(
    ("paper", "verdicts"),
    [
        (1, "agrees agrees worse worse worse"),
        (0, "better agrees agrees agrees worse"),
        (-1, "better better better agrees agrees"),
    ],
)
def test_every_pair_of_outcomes(paper, verdicts):
    assert [ranks.judge_duel(paper, d) for d in (WIN, NEAR_WIN, EVEN, NEAR_LOSS, LOSS)] == verdicts.split()


@pytest.mark.parametrize(("wins", "verdict"), [(15, "better"), (16, "agrees"), (28, "agrees"), (29, "worse")])
def test_counts(wins, verdict):
    # Our wins minus losses can be 17 to 23, and three more either way: 14 to 26.
    duels = [WIN] * 20 + [NEAR_WIN] * 5 + [NEAR_LOSS] + [EVEN] * 2 + [LOSS] * 2
    assert ranks.judge_count(wins, 2, duels) == verdict


def test_a_rank_may_move_only_past_equals():
    duels = [LOSS, NEAR_LOSS, NEAR_WIN, WIN]  # places 2 to 4 of 5
    verdicts = [ranks.judge_rank(paper, duels) for paper in range(1, 6)]
    assert verdicts == ["worse", "agrees", "agrees", "agrees", "better"]


def test_mean_ranks_of_samples_that_are_far_apart_have_no_margin():
    low, high = np.arange(5.0), np.arange(5.0) + 100
    found, margins = ranks.mean_ranks([[low, high], [low, high], [high, low]], 30, "min")
    assert found == pytest.approx([4 / 3, 5 / 3])
    assert margins == pytest.approx([0, 0], abs=1e-12)


def test_a_rank_that_is_a_coin_toss_has_a_wide_margin():
    sample = np.random.default_rng(0).random(30)
    found, margins = ranks.mean_ranks([[sample, sample]], 30, "average")
    assert found.tolist() == [1.5, 1.5]
    assert margins == pytest.approx([2.576 * 0.5 * 2**0.5] * 2, rel=0.02)


@pytest.mark.parametrize(
    ("ours", "margin", "verdict"),
    [(2.5, 0.1, "agrees"), (2.6, 0.1, "worse"), (1.4, 0.1, "better"), (2.6, 0.7, "agrees")],
)
def test_mean_rank_verdicts(ours, margin, verdict):
    assert ranks.judge_mean_rank(2.0, ours, margin) == verdict
