import math

import pytest

from pso_variants.study.reproduce import published
from pso_variants.study.reproduce.papers import PAPERS

MEANS = {"rpso": 50, "pepso": 50, "lserpso": 30, "rdim-pso-networks": 30}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("rpso", 8 * 7 + 6 * 2),
        ("pepso", 13 * 2 * 3),
        ("lserpso", 15 * (3 + 4 + 3 + 5) + 12 * 4),
        ("rdim-pso-functions", 30 * 8 * 3),
        ("rdim-pso-totals", (4 + 2) * 8 * 3),
        ("rdim-pso-tests", 7 * 3),
        ("rdim-pso-networks", 8 * 2 * 3),
    ],
)
def test_every_cell_is_there_once(name, cells):
    keys = ("table", "n_var", "problem", "algorithm", "generations", "data")
    rows = published.rows(name)
    assert len({tuple(row.get(key) for key in keys) for row in rows}) == len(rows) == cells


@pytest.mark.parametrize(
    ("name", "where", "column", "figure"),
    [
        ("rpso", {"problem": "rastrigin", "algorithm": "RPSO"}, "mean", 26.9),
        ("rpso", {"problem": "griewank", "algorithm": "PSO-TVAC"}, "success", 54),
        ("pepso", {"problem": "quartic", "algorithm": "PEPSO", "generations": 3000}, "std", 1.885e-3),
        ("lserpso", {"table": 2, "problem": "cec2015-f10", "algorithm": "ERPSO-30"}, "mean", 81636),
        ("lserpso", {"table": 4, "problem": "cec2015-f8", "algorithm": "OLPSO"}, "std", 172350),
        ("lserpso", {"table": 4, "problem": "cec2015-f5", "algorithm": "DMSDL-PSO"}, "outcome", -1),
        ("rdim-pso-functions", {"n_var": 30, "problem": "cec2014-f8", "algorithm": "CPSO-H"}, "outcome", -1),
        ("rdim-pso-networks", {"table": 22, "algorithm": "CSO", "data": "test"}, "mean", 2.4789e-3),
    ],
)
def test_figures_read_from_the_papers(name, where, column, figure):
    (row,) = published.rows(name, **where)
    assert float(row[column]) == figure


def test_an_error_keeps_the_printed_precision():
    (row,) = published.rows("lserpso", table=3, problem="cec2015-f1", algorithm="LSERPSO")
    assert [published.as_error(row, name) for name in ("min", "mean", "std")] == [
        "0",
        "3.2e-01",
        "4.0487e-01",
    ]
    (row,) = published.rows("rpso", problem="cec2015-f5", algorithm="RPSO")
    assert published.as_error(row, "mean") == "3.01e+03"


def possible(table):
    """Whether some sample has these statistics."""
    n, mean, std = table.runs, table.mean, table.std
    floor = table.min.low if table.min else 0
    facts = [floor <= mean.high, std.low <= (mean.high - floor) * math.sqrt(n) * (1 + 1e-9)]
    if table.min:
        facts.append(mean.low - table.min.high <= std.high * (n - 1) / math.sqrt(n))
    if table.median:
        facts.append(max(table.median.low - mean.high, mean.low - table.median.high) <= std.high)
    return all(facts)


def test_every_impossible_row_is_marked():
    rows = [
        r for name, n in MEANS.items() for r in published.rows(name) if not possible(published.printed(r, n))
    ]
    assert rows
    assert [row for row in rows if not row["note"].startswith("Impossible")] == []


def test_the_totals_add_up_or_are_marked():
    functions = published.rows("rdim-pso-functions")
    for total in published.rows("rdim-pso-totals"):
        if int(total["table"]) > 13:
            continue
        rows = [r for r in functions if (r["n_var"], r["algorithm"]) == (total["n_var"], total["algorithm"])]
        rows = rows[int(total["first"]) - 1 : int(total["last"])]
        mean = sum(int(row["rank"]) for row in rows) / len(rows)
        assert (abs(mean - float(total["mean_rank"])) > 0.0051) == ("ranks" in total["note"])
        counts = [sum(row["outcome"] == outcome for row in rows) for outcome in ("1", "0", "-1")]
        printed = [int(total[name] or 0) for name in ("wins", "ties", "losses")]
        assert (counts != printed) == ("signs" in total["note"])


@pytest.mark.parametrize(
    ("paper", "name", "absent"),
    [
        ("rpso", "rpso", set()),
        ("pepso", "pepso", set()),
        ("lserpso", "lserpso", {"DMSDL-PSO", "DEPSO"}),
        ("rdim-pso", "rdim-pso-functions", set()),
        ("rdim-pso", "rdim-pso-networks", set()),
    ],
)
def test_every_cell_has_an_experiment_unless_its_algorithm_is_absent(paper, name, absent):
    run = {(a, p) for each in PAPERS[paper].experiments for a in each.algorithms for p in each.problems}
    left = {row["algorithm"] for row in published.rows(name) if (row["algorithm"], row["problem"]) not in run}
    assert left == absent
