"""The QPTAS for Max-Sum Dispersion (section 4), with linear relevance folded into the distances."""

from solvers.selection.schemes.additive_dks import additive_dks
from solvers.selection.schemes.gollapudi_sharma import fold_relevance
from solvers.selection.schemes.parameters import QPTAS_OPTIONS
from solvers.selection.schemes.scheme import Scheme

QPTAS = Scheme("qptas", QPTAS_OPTIONS, fold_relevance, additive_dks, usual_parts=2, limit=1.0)
