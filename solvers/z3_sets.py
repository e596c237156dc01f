"""Z3 on the encoding in its own set theory."""

from __future__ import annotations

from leastfix.constraints.solution import Solution
from leastfix.constraints.system import System
from leastfix.encoders.smt_sets import SetQuery
from leastfix.solvers import smt_z3
from leastfix.solvers.smt_search import least


class Z3SetSolver:
    def version(self) -> str:
        return smt_z3.version()

    def solve(self, system: System) -> Solution:
        return least(system, SetQuery, smt_z3.Z3Session())
