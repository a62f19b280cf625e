"""Families of typical instances, and their estimates at any size."""
