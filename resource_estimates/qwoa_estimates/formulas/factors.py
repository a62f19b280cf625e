"""Closed forms for the preparation and the mixer of any space, one for each of its factors."""

from typing import NamedTuple

from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.mixers.lcu import LcuPlan
from qwoa_compile.gates.mixers.plan import error_shares
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.spaces import Multiset, Variables
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.formulas import symbols as s
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.multisets import multiset_sizes
from qwoa_estimates.formulas.program import Formula, program_formula
from qwoa_estimates.formulas.spaces import ARRANGEMENTS, INTEGERS, PERMUTATIONS, SUBSETS


class FactorFormula(NamedTuple):
    """A factor's costs without any phase, and the values that its symbols have in the program."""

    factor: Variables | Multiset
    formula: Formula
    at: s.Values


def factor_formulas(program: Program, options: CircuitOptions) -> list[FactorFormula]:
    """The gates of a product are the sum of its factors', and so are its register qubits."""
    found = []
    for factor in program.space.factors:
        n, p = len(factor.variables), program.schedule.p
        at, space = s.Values({s.n: n, s.k: factor.k}), INTEGERS
        if isinstance(factor, Multiset):
            at = multiset_sizes(factor.counts, options.encoding == "one-hot")
            space = PERMUTATIONS if set(factor.counts) == {1} else SUBSETS if factor.k == 2 else ARRANGEMENTS
        at.update({s.p: p, s.r: options.trotter_steps})
        if p and options.mixer == "lcu" and not factor.has_exact_mixer:
            plan = LcuPlan(n, Encoding(options.encoding, factor.k), options, error_shares(program.space, p))
            degrees = [plan.degree(t * factor.time_scale) for _, t in program.layers()]
            at.update({s.K: sum(degrees), s.K_1: degrees[0], s.p_w: sum(map(bool, degrees))})
        found.append(FactorFormula(factor, program_formula(_no_phase, space, options, at), at))
    return found


def _no_phase(case: Case, one_hot: bool) -> Cost:
    return Cost(Counts())
