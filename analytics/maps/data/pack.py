"""Packs the land outline of a world-atlas TopoJSON file.

The output is a run of signed integers, each zigzag-coded and then written seven bits a byte, low bits first. A line
is its number of points, then for each point the change in latitude and in longitude, in 1/250 of a degree, since the
point before it (or since 0, 0).
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

STEPS_PER_DEG = 250
Point = tuple[int, int]


def lines(topology: dict[str, Any]) -> Iterator[list[Point]]:
    """The shores, without the seams that close polygons along the date line and around the south pole."""
    (lon_step, lat_step), (west, south) = topology["transform"]["scale"], topology["transform"]["translate"]
    for arc in topology["arcs"]:
        x = y = 0
        line: list[Point] = []
        for dx, dy in arc:
            x, y = x + dx, y + dy
            lat, lon = round((south + y * lat_step) * STEPS_PER_DEG), round((west + x * lon_step) * STEPS_PER_DEG)
            along_date_line = bool(line) and abs(lon) == abs(line[-1][1]) == 180 * STEPS_PER_DEG
            if along_date_line or lat < -89.9 * STEPS_PER_DEG:
                yield line
                line = []
            line.append((lat, lon))
        yield line


def coded(number: int) -> Iterator[int]:
    rest = 2 * number if number >= 0 else -2 * number - 1
    while rest >= 128:
        yield rest % 128 + 128
        rest //= 128
    yield rest


def main(source: str, target: str) -> None:
    numbers: list[int] = []
    for line in lines(json.loads(Path(source).read_text())):
        if len(line) > 1:
            numbers.append(len(line))
            for before, point in zip([(0, 0), *line], line, strict=False):
                numbers += [point[0] - before[0], point[1] - before[1]]
    Path(target).write_bytes(bytes(byte for number in numbers for byte in coded(number)))


if __name__ == "__main__":
    main(*sys.argv[1:])
