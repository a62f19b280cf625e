"""The data that problems are built from, with one meaning whether it comes from a file or from Python."""
