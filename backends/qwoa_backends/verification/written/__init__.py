"""Reading a written circuit back, and checking it as it stands."""
