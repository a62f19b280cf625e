"""Which formulas prepare and mix each space."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy

from qwoa_compile.ir.spaces import Arrangements, Integers, Multiset, Permutations, Space, Subsets, Variables
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import FactorTypes
from qwoa_estimates.formulas import mixers, multisets, preparations, registers
from qwoa_estimates.formulas.case import Case, Cost
from qwoa_estimates.formulas.symbols import k, n


@dataclass(frozen=True)
class SpaceFormulas:
    """A space at every size, also past the largest that can be built."""

    space_type: type[Space]
    factor_types: FactorTypes
    values: sympy.Symbol
    """The number of values that a variable takes."""
    preparation: Callable[[Case, bool, bool], Cost]
    """Given the case, whether the encoding is one-hot, and whether the construction is the paper's."""
    mixers: Callable[[Case, CircuitOptions], mixers.MixerCosts]


INTEGERS = SpaceFormulas(Integers, frozenset({Variables}), k, registers.superpositions, mixers.on_integers)
PERMUTATIONS = SpaceFormulas(Permutations, frozenset({Multiset}), n, preparations.preparation, mixers.on_permutations)
ARRANGEMENTS = SpaceFormulas(Arrangements, frozenset({Multiset}), k, multisets.preparation, mixers.on_multisets)
"""Its symbols take their values from `multisets.multiset_sizes`, and so do those of `SUBSETS`."""
SUBSETS = replace(ARRANGEMENTS, space_type=Subsets)
