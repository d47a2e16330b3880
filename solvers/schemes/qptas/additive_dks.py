"""The additive scheme for Densest k-Subgraph: for each guess Q, Barman's program, rounded."""

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.profile import Profile
from solvers.schemes.dks.program import solve_program
from solvers.schemes.dks.rounding import round_shares
from solvers.schemes.dks.run import Run


def additive_dks(profile: Profile, tolerance: float, run: Run) -> Indices | None:
    shares = solve_program(profile, profile.worths(), tolerance)
    return None if shares is None else round_shares(profile.dks, shares, profile.dks.linear)
