"""QUBO and Ising models, under their earlier module."""

from qwoa_compile.problems.ising import ising
from qwoa_compile.problems.quadratic_models import quadratic_model
from qwoa_compile.problems.qubo import qubo

__all__ = ["ising", "quadratic_model", "qubo"]
