"""Passes that make one block cheaper. Each is run once, however many layers use the block."""
