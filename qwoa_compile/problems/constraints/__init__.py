"""Constraints on real numbers, judged exactly and turned into penalties."""
