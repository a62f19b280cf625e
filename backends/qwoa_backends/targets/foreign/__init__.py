"""Targets from other libraries' objects. Each module reads one library's into an `Offer`."""
