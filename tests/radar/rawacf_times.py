"""Opens every file with the community's readers, and prints the time of each rawacf record."""

import sys

import dmap
import pydarnio

for path in sys.argv[1:]:
    if path.endswith(".rawacf"):
        for record in dmap.read_rawacf(path, mode="strict"):
            print(*(record[f"time.{part}"] for part in ("yr", "mo", "dy", "hr", "mt", "sc", "us")))
        continue
    product = path.split(".")[-2]
    records, metadata = pydarnio.BorealisRead(path, product).records
    assert records, path
    for record in records:
        data = record["main_acfs" if product == "rawacf" else f"{product}_data"]
        assert abs(data).max() > 0, path
        if product == "rawacf":
            print(metadata["slice_id"], record["sqn_timestamps"][0])
