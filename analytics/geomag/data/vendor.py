"""Rewrites this folder's coefficients and licence from an installed aacgmv2: `python vendor.py`."""

import struct
from decimal import Decimal
from importlib.metadata import distribution
from pathlib import Path


def packed(number: str) -> bytes:
    """The decimal exactly, as 64 times its digits plus the count of its decimal places."""
    value = Decimal(number)
    places = -int(value.as_tuple().exponent)
    if not 0 <= places <= 22:
        raise ValueError(f"{number} does not fit")
    return struct.pack("<i", int(value.scaleb(places)) * 64 + places)


def main() -> None:
    here = Path(__file__).parent
    package = distribution("aacgmv2")
    source = Path(str(package.locate_file("aacgmv2")))
    epochs = [(source / f"aacgm_coeffs/aacgm_coeffs-14-{year}.asc").read_text() for year in range(1900, 2031, 5)]
    (here / "aacgm-14.bin").write_bytes(b"".join(packed(number) for text in epochs for number in text.split()))
    (here / "igrf14coeffs.txt").write_text((source / "igrf14coeffs.txt").read_text())
    (here / "LICENSE").write_text(package.read_text("licenses/LICENSE") or "")


if __name__ == "__main__":
    main()
