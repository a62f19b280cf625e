"""The matrices of native gates."""

from qwoa_backends.targets.native_gates import matrix as matrix
