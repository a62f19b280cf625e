"""The equal superposition over a space."""
