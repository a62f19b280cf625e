"""Spaces of feasible solutions, a class each."""

from qwoa_compile.ir.spaces.arrangements import Arrangements, Subsets
from qwoa_compile.ir.spaces.factors import Multiset, Variables
from qwoa_compile.ir.spaces.integers import Integers
from qwoa_compile.ir.spaces.permutations import Permutations
from qwoa_compile.ir.spaces.product import Product
from qwoa_compile.ir.spaces.space import Ramp, Space

__all__ = ["Arrangements", "Integers", "Multiset", "Permutations", "Product", "Ramp", "Space", "Subsets", "Variables"]
