"""The walk exp(−i t A) on a space's mixing graph."""
