"""Maxcut and independent set, under their earlier module."""

from qwoa_compile.problems.independent_set import independent_set, independent_set_of_edges
from qwoa_compile.problems.maxcut import maxcut, maxcut_of_edges

__all__ = ["independent_set", "independent_set_of_edges", "maxcut", "maxcut_of_edges"]
