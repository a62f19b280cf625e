"""Reversible arithmetic on tallies."""
