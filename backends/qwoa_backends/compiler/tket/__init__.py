"""pytket as the optimiser and router, with its own passes or a user's."""
