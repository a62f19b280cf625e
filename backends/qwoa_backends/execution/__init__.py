"""Running circuits: on simulators here, on an emulator with noise, and on Amazon Braket."""
