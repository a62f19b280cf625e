"""What every construction is written in: elementary gates, their counts, encodings and blocks."""
