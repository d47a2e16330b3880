"""The scheme for Max-Sum Diversification with a monotone submodular function (section 5)."""

import math

from solvers.schemes.dks.parameters import SUBMODULAR_OPTIONS
from solvers.schemes.driver.attempt import Scheme
from solvers.schemes.submodular.submodular_dks import submodular_dks

SUBMODULAR = Scheme(
    "submodular",
    SUBMODULAR_OPTIONS,
    lambda instance: instance,
    submodular_dks,
    usual_parts=4,
    limit=1 - 1 / math.e,
)
