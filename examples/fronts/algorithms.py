"""Ours, the peers with pymoo's defaults, and ours with a part switched off. Each is made for a problem."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.util.ref_dirs import get_reference_directions

from pso_variants import AutoPSO, RDIMPSO


def _default(kind: type, **keywords: Any) -> Any:
    return lambda problem: kind(**keywords)


def _nsga3(problem: Any) -> NSGA3:
    return NSGA3(get_reference_directions("energy", problem.n_obj, 100, seed=1))


OURS = {"AutoPSO": _default(AutoPSO), "RDIMPSO": _default(RDIMPSO)}
GENETIC = {"NSGA-II": _default(NSGA2), "GDE3": _default(GDE3), "SMS-EMOA": _default(SMSEMOA)}
SWARMS = {"CMOPSO": _default(CMOPSO), "MOPSO_CD": _default(MOPSO_CD)}
MANY = OURS | {"NSGA-III": _nsga3}
