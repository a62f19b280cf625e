"""From decoded shots to a result: polish, the comparison with random sampling, and the CSV file."""
