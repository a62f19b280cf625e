"""The phase exp(−i a f) of an objective f."""
