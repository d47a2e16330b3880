"""The QPTAS for Max-Sum Dispersion (section 4), with linear relevance folded into the distances."""

from solvers.schemes.dks.parameters import QPTAS_OPTIONS
from solvers.schemes.driver.attempt import Scheme
from solvers.schemes.qptas.additive_dks import additive_dks
from solvers.schemes.qptas.gollapudi_sharma import fold_relevance

QPTAS = Scheme("qptas", QPTAS_OPTIONS, fold_relevance, additive_dks, usual_parts=2, limit=1.0)
