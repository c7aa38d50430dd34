"""Has pyuvdata read and check beam FITS files, and compares them with its own beams."""

import sys

import numpy as np
from pyuvdata import ShortDipoleBeam, UVBeam

field_path, power_path, *pairs = sys.argv[1:]
field, power = UVBeam.from_file(field_path), UVBeam.from_file(power_path)
grid = {"axis1_array": field.axis1_array, "axis2_array": field.axis2_array, "freq_array": field.freq_array}
own = ShortDipoleBeam().to_uvbeam(beam_type="efield", pixel_coordinate_system="az_za", **grid)
np.testing.assert_allclose(field.data_array, own.data_array, atol=1e-12)
np.testing.assert_allclose(field.feed_angle, own.feed_angle)
own.efield_to_power()
np.testing.assert_allclose(power.data_array, own.data_array, atol=1e-12)
np.testing.assert_array_equal(power.polarization_array, own.polarization_array)

for ours, theirs in zip(pairs[::2], pairs[1::2], strict=True):
    copy, original = UVBeam.from_file(ours), UVBeam.from_file(theirs)
    assert copy.history.startswith(original.history[:20])
    copy.history = original.history
    assert copy == original
print(f"read {2 + len(pairs) // 2} files")
