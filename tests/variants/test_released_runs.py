"""A published algorithm's seeded run with its defaults is the one that release 0.1.0 made."""

import pytest

from pso_variants.algorithms import ALGORITHMS

from ..conformance.problems import Recorded, bowl
from ..conformance.routes import fast

# The sum of |x| over all 2,000 points. One changed draw moves it in the third or fourth digit.
RELEASED = {
    "RPSO": 17645.784128960,
    "LSERPSO": 22782.705510924,
    "RDIMPSO": 17379.497790093,
    "PEPSO": 25128.996932527,
    "PSO": 16566.176904359,
    "LDIWPSO": 17088.998919110,
    "TVACPSO": 17082.160073859,
    "ConstrictionPSO": 16561.510112013,
    "SPSO2011": 19288.191614076,
    "CLPSO": 29177.803479627,
    "GLPSO": 18742.392047782,
    "SLPSO": 21370.518236658,
    "CSO": 20577.187652003,
    "OLPSO": 25702.190865542,
    "CPSOH": 17449.869722613,
    "DMSLPSO": 18790.551477964,
    "TLBO": 23523.996690082,
    "Jaya": 24175.667513551,
}
SEARCHERS = ("LSERPSO", "DMSLPSO")  # differences magnify the rounding of a machine's matrix products


@pytest.mark.parametrize("name", RELEASED)
def test_the_same_points_are_evaluated(name):
    problem = Recorded(bowl, n_var=8)
    fast(ALGORITHMS[name](), problem, 2000)
    assert abs(problem.X).sum() == pytest.approx(RELEASED[name], rel=1e-6 if name in SEARCHERS else 1e-11)
