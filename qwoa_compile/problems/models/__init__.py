"""Models in the manner of LP files: named variables, an objective and constraints, fitted to a space."""
