"""Times pyuvdata for beams.py, in pyuvdata's own environment. It prints what the Rust example does, with one time."""

import sys
import timeit
from functools import partial

import numpy as np
import pyuvdata

directions, freq_hz, *descriptions = sys.argv[1:]
az_rad, za_rad = np.fromfile(directions).reshape(2, -1)
CLASSES = {
    "airy": pyuvdata.AiryBeam,
    "gaussian": pyuvdata.GaussianBeam,
    "short_dipole": pyuvdata.ShortDipoleBeam,
    "uniform": pyuvdata.UniformBeam,
}

for description in descriptions:
    name, _, parameter = description.partition(":")
    key, _, value = parameter.partition("=")
    beam = CLASSES[name](**({key.split("_")[0]: float(value)} if key else {}))
    for quantity in ("efield", "power"):
        evaluate = beam.efield_eval if quantity == "efield" else beam.power_eval
        work = partial(evaluate, az_array=az_rad, za_array=za_rad, freq_array=np.array([float(freq_hz)]))
        best_ms = min(timeit.repeat(work, number=1, repeat=9)) * 1e3
        print(description, quantity, best_ms, np.abs(work()).sum(), sep="\t")
