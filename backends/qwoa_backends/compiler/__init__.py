"""From a Cirq circuit to native gates: passes, routing and the rebase."""
