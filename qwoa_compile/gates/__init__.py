"""The algorithm's parts as Cirq gates.

A program is `EqualSuperposition`, then a `PhaseShift` and a mixer for each layer. Each acts on the variables' registers
in order, then on its ancillas, which must start at zero and return to it. The names in `__init__.pyi` are public. Each
is imported on first use, so that counting a circuit never waits for Cirq.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
