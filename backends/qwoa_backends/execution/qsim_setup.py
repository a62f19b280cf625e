"""qsim, set up for these circuits."""

import os

import qsimcirq

_FUSION_SIZE = 3


def qsim_simulator(seed: int) -> qsimcirq.QSimSimulator:
    options = qsimcirq.QSimOptions(max_fused_gate_size=_FUSION_SIZE, cpu_threads=os.cpu_count() or 1)
    return qsimcirq.QSimSimulator(options, seed=seed)
