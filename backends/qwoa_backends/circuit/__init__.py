"""A compiled circuit: its figures, its conversions and formats, and decoding its shots."""
