"""The formats that circuits are written in."""
