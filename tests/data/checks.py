"""Judges our files with h5py, pydarnio, darn-dmap and pydarn. The first argument names the check."""

import sys
from pathlib import Path

import dmap
import h5py
import numpy as np

ACFS = ("main_acfs", "intf_acfs", "xcfs")


def records(path):
    return [group for name, group in h5py.File(path).items() if name != "metadata"]


def pairs(paths):
    return zip(paths[::2], paths[1::2], strict=True)


def outline(dataset):
    """All that a dataset is, but for its sizes and values."""
    attrs = dataset.attrs
    return {
        "type": "text" if dataset.dtype.kind == "S" else dataset.dtype,
        "rank": dataset.ndim,
        "units": attrs.get("units"),
        "described": bool(attrs["description"]),
        "scale": attrs.get("NAME") if dataset.is_scale else None,
        "dimensions": [(axis.label, [Path(scale.name).name for scale in axis.values()]) for axis in dataset.dims],
    }


def same_layout(*paths):
    for ours, sample in pairs(paths):
        groups = [(h5py.File(ours)["metadata"], h5py.File(sample)["metadata"])]
        for found, expected in groups + [(record, records(sample)[0]) for record in records(ours)]:
            assert sorted(found) == sorted(expected), (ours, set(found) ^ set(expected))
            for name, dataset in found.items():
                assert outline(dataset) == outline(expected[name]), (name, outline(dataset), outline(expected[name]))
                for size, axis in zip(dataset.shape, dataset.dims, strict=True):
                    assert all(len(scale) == size for scale in axis.values()), name
        assert records(ours)[0]["borealis_git_hash"][()].startswith(b"v1.0-australis-")


def same_values(*paths):
    same_layout(*paths)
    for ours, sample in pairs(paths):
        assert list(h5py.File(ours)) == list(h5py.File(sample))
        for found, expected in zip(records(ours), records(sample), strict=True):
            for name in set(found) - {"borealis_git_hash"}:
                a, b = found[name][()], expected[name][()]
                # The samples hold kHz under the unit Hz.
                b = b * 1000 if name == "cfs_range" else b
                inexact = np.asarray(b).dtype.kind in "fc" and name != "sqn_timestamps"
                assert np.shape(a) == np.shape(b), name
                assert np.max(abs(a - b)) <= 1e-6 * np.max(abs(b)) if inexact else np.all(a == b), (ours, name, a, b)


def same_acfs(expected, *paths):
    for ours in paths:
        for found, theirs in zip(records(ours), records(expected), strict=True):
            for name in ACFS:
                np.testing.assert_allclose(found[name][()].ravel(), theirs[name][()].ravel(), rtol=1e-4, atol=0)


def read_dmap(path):
    kind = next(kind for kind in ("iqdat", "fitacf", "rawacf") if kind in Path(path).name)
    return getattr(dmap, f"read_{kind}")(str(path), mode="strict")


def same_records(ours, theirs, apart, rtol):
    for found, expected in zip(read_dmap(ours), read_dmap(theirs), strict=True):
        assert set(found) == set(expected), set(found) ^ set(expected)
        for name in set(found) - apart:
            a, b = np.asarray(found[name]), np.asarray(expected[name])
            assert (a.dtype, a.shape) == (b.dtype, b.shape), name
            if b.dtype.kind == "f":
                np.testing.assert_allclose(a, b, rtol=rtol, err_msg=name)
            else:
                # Those two are truncated by others, and so fall either side of a whole number.
                assert np.all(abs(a.astype(int) - b) <= 1) if name in ("data", "intt.us") else np.all(a == b), name


def same_dmap(*paths, apart=frozenset()):
    for ours, theirs in pairs(paths):
        # pydarnio takes seconds for milliseconds, and says that iqdat never has an interferometer.
        faults = {"tsc", "tus", "xcf"} if ours.endswith("iqdat") else set()
        same_records(ours, theirs, {"combf"} | faults | apart, rtol=1e-5)


def same_fit(*paths):
    for ours, theirs in pairs(paths):
        same_records(ours, theirs, {"origin.time", "origin.command"}, rtol=1e-5)


def pydarnio_reads(*paths):
    import pydarnio

    for path in paths:
        product = path.split(".")[-2]
        reader = pydarnio.BorealisRead(path, product)
        assert len(reader.records[0]) == len(records(path)) > 0
        assert product == "rawrf" or len(reader.arrays["num_sequences"]) == len(records(path))


def pydarnio_converts(*paths):
    """Each HDF5 file is followed by our DMAP of it."""
    import pydarnio

    for path, ours in pairs(paths):
        theirs = str(Path(ours).with_name("converted" + Path(ours).suffix))
        pydarnio.BorealisConvert(path, path.split(".")[-2], theirs)
        # A v0.5 file does not say which antennas transmitted. We say all, as its own DMAP does, and pydarnio none.
        same_dmap(ours, theirs, apart={"txpow"} if np.isnan(records(path)[0]["tx_excitations"]).any() else set())
        for beam, record in zip(read_dmap(ours), records(path), strict=True):
            if "tsc" in beam:
                np.testing.assert_allclose(beam["tsc"] + beam["tus"] / 1e6, record["sqn_timestamps"], rtol=0, atol=1e-6)


def pydarn_plots(path):
    import matplotlib

    matplotlib.use("agg")
    import pydarn

    fits, damage = pydarn.read_fitacf(path)
    assert damage is None and len(fits) == 100
    velocities = pydarn.RTP.plot_range_time(fits, beam_num=7, channel=1, parameter="v")["data"]["plot_data"].get_array()
    assert np.isfinite(np.ma.filled(velocities, np.nan)).sum() > 10
    matplotlib.pyplot.savefig(path + ".png")


def write_old_antennas_iq(sample, site, arrays):
    """Writes a v1.0 antennas_iq file in both v0.5 layouts, which hold no weights, gates or lags."""
    shared = "data_normalization_factor experiment_id experiment_name freq rx_sample_rate slice_id station"
    shared += " tau_spacing tx_pulse_len"
    own = ["int_time", "num_sequences", "scan_start_marker"]

    def describe(group, record):
        group.attrs.update({name: record[name][()] for name in shared.split()})
        group.attrs.update(borealis_git_hash=np.bytes_("v0.5-1"), main_antenna_count=16, intf_antenna_count=4)
        group["pulses"] = record["pulses"][()]
        order = np.array([f"antenna_{number}" for number in record["rx_antennas"]])
        group["antenna_arrays_order"] = order.view(np.uint8)
        group["antenna_arrays_order"].attrs["itemsize"] = order.itemsize // 4

    periods = records(sample)
    with h5py.File(site, "w") as file:
        for record in periods:
            group = file.create_group(str(int(record["sqn_timestamps"][0] * 1000)))
            describe(group, record)
            group.attrs.update({name: record[name][()] + np.uint8(0) for name in own})
            group.update({name: record[name][()] for name in ("beam_nums", "beam_azms", "sqn_timestamps")})
            group.update(data=record["antennas_iq_data"][()].ravel(), data_dimensions=record["antennas_iq_data"].shape)
    with h5py.File(arrays, "w") as file:
        describe(file, periods[0])
        file.update({name: [r[name][()] + np.uint8(0) for r in periods] for name in [*own, "beam_nums", "beam_azms"]})
        spare = [max(len(r["sqn_timestamps"]) for r in periods) - len(r["sqn_timestamps"]) for r in periods]
        padded = list(zip(periods, spare, strict=True))
        file["sqn_timestamps"] = [np.pad(r["sqn_timestamps"], (0, n), constant_values=np.nan) for r, n in padded]
        file["data"] = [np.pad(r["antennas_iq_data"], [(0, 0), (0, n), (0, 0)]) for r, n in padded]


def near_acfs(expected, *paths):
    for ours in paths:
        for found, theirs in zip(records(ours), records(expected), strict=True):
            for name in ACFS:
                assert np.max(abs(found[name][()] - theirs[name][()])) <= 1e-5 * np.max(abs(theirs[name][()])), name


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
