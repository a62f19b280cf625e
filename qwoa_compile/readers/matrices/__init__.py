"""Finding the matrix in a table."""
