import numpy as np
import pytest

from pso_variants.study.reproduce.judging.means import (
    Printed,
    Verdict,
    judge_errors,
    judge_successes,
    span,
    surely_above,
    surely_below,
)

SHAPES = {
    "normal": lambda rng, n: rng.normal(100, 10, n),
    "exponential": lambda rng, n: rng.exponential(5, n),
    "decades": lambda rng, n: 10 ** rng.normal(-45, 6, n),
    "rare traps": lambda rng, n: np.where(rng.random(n) < 0.08, 1e4, 10 ** rng.normal(-5, 1, n)),
}


def paper(mean, std, runs=30, **others):
    return Printed(runs, span(mean), span(std), **{name: span(text) for name, text in others.items()})


def table_of(sample):
    figures = {
        "mean": sample.mean(),
        "std": sample.std(ddof=1),
        "min": sample.min(),
        "median": np.median(sample),
    }
    return paper(runs=len(sample), **{name: f"{value:.2e}" for name, value in figures.items()})


@pytest.mark.parametrize(
    ("text", "offset", "expected"),
    [
        ("2.69e1", 0, (26.9, 26.85, 26.95)),
        ("1.0006E+02", 100, (0.06, 0.055, 0.065)),
        ("1.0000E+02", 100, (0, 0, 0.005)),
        ("0.0000", 0, (0, 0, 1e-8)),
        ("1.30e-34", 0, (1.3e-34, 1.3e-35, 1.3e-33)),
    ],
)
def test_a_printed_figure_stands_for_a_range(text, offset, expected):
    figure = span(text, offset)
    assert (figure.value, figure.low, figure.high) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("mean", "verdict"), [(109.8, "agrees"), (110.0, "worse"), (90.0, "better")])
def test_the_margin_of_two_means(mean, verdict):
    # t(38) = 2.7116, and 2.7116 · 10.0005 · √(1/30 + 1/10) = 9.902.
    assert judge_errors(paper("100.000", "10.000"), mean + np.linspace(-1, 1, 10)) == verdict


def test_our_own_spread_widens_the_margin():
    assert judge_errors(paper("100.000", "10.000"), 111 + np.linspace(-60, 60, 10)) == "agrees"


def test_rounding_in_the_table_is_no_difference():
    table = Printed(30, span("3.2000E+02", 300), span("2.1912E-05"))
    assert judge_errors(table, np.full(10, 20.004)) == "agrees"
    assert judge_errors(table, np.full(10, 20.006)) == "worse"


def test_an_outlier_of_ours_does_not_hide_that_all_our_runs_are_worse():
    assert judge_errors(paper("1.0e-30", "5.0e-30"), np.array([1e-9, 1e-8, 1e-7, 1e-6, 1e4])) == "worse"


def test_missing_the_papers_rare_disaster_is_not_better():
    assert judge_errors(paper("8.00e2", "2.74e3", 50, min="6.07e-175"), np.full(10, 1e-150)) == "agrees"


def test_all_below_the_papers_minimum_is_better():
    assert judge_errors(paper("8.00e2", "2.74e3", 50, min="6.07e-175"), np.full(10, 1e-180)) == "better"


def test_a_median_shows_what_a_heavy_mean_cannot():
    ours = np.linspace(1e6, 2e6, 12)
    assert judge_errors(paper("1.1e10", "3.6e10"), ours) == "agrees"
    assert judge_errors(paper("1.1e10", "3.6e10", median="1.3e3"), ours) == "worse"
    assert judge_errors(paper("1.1e10", "3.6e10", median="1.3e8"), ours) == "better"


def test_three_runs_are_not_judged():
    assert judge_errors(paper("1.0", "0.1"), np.full(3, 1e9)) == Verdict.NOT_RUN
    assert judge_errors(paper("1.0", "0.1"), np.full(4, 1e9)) == Verdict.WORSE
    assert judge_successes(50, 50, 0, 3) == Verdict.NOT_RUN


@pytest.mark.parametrize(("ours", "verdict"), [(19, "agrees"), (30, "agrees"), (35, "better"), (5, "worse")])
def test_success_ratios(ours, verdict):
    assert judge_successes(19, 50, ours, 50) == verdict


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bounds_never_claim_more_than_the_sample_has(shape):
    rng = np.random.default_rng(1)
    for _ in range(30):
        sample = SHAPES[shape](rng, 30)
        table = table_of(sample)
        for error in np.concatenate([sample, sample * 1.3, sample / 2]):
            assert surely_below(table, error) <= (sample < error).sum()
            assert surely_above(table, error) <= (sample > error).sum()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("runs", [5, 30])
def test_a_faithful_copy_seldom_differs(shape, runs):
    rng = np.random.default_rng(2)
    verdicts = [judge_errors(table_of(SHAPES[shape](rng, 30)), SHAPES[shape](rng, runs)) for _ in range(100)]
    assert verdicts.count("agrees") >= 95
