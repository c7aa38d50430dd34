"""Subscribes as a Borealis display does, and checks the messages against Borealis's own: ENDPOINT SAMPLE..."""

import json
import sys
import zlib
from pathlib import Path

import zmq


def shape(value):
    return [shape(value[0])] if isinstance(value, list) else type(value)


def shapes(message):
    return {key: shape(value) for key, value in message.items()}


endpoint, *samples = sys.argv[1:]
samples = [json.loads(zlib.decompress(Path(sample).read_bytes())) for sample in samples]
unseen = {(sample["time.us"], sample["bmnum"]): sample for sample in samples}
subscriber = zmq.Context().socket(zmq.SUB)
subscriber.rcvtimeo = 60_000
subscriber.subscribe(b"")
subscriber.connect(endpoint)

while unseen:
    (frame,) = subscriber.recv_multipart()
    ours = json.loads(zlib.decompress(frame))
    theirs = unseen.pop((ours["time.us"], ours["bmnum"]), None)
    if theirs is None:
        continue
    assert shapes(ours) == shapes(theirs), {*map(str, shapes(ours).items())} ^ {*map(str, shapes(theirs).items())}
    # Borealis's elevations are not RST's; ours are.
    for key in theirs.keys() - {"origin.time", "origin.command", "elv", "elv_low", "elv_high"}:
        if shape(theirs[key]) in (float, [float]):
            pairs = (
                zip(ours[key], theirs[key], strict=True) if isinstance(ours[key], list) else [(ours[key], theirs[key])]
            )
            assert all(abs(a - b) <= 1e-4 * max(abs(b), 1) for a, b in pairs), (key, ours[key], theirs[key])
        else:
            assert ours[key] == theirs[key], key
