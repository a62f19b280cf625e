"""Placing and routing circuits on chips whose qubits are not all connected."""
