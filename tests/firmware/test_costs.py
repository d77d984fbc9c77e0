"""What is counted, not timed: instructions and bytes. And the benchmark's peer does the same work as the firmware."""

import numpy as np
import pytest

import rehaband
from rehaband._io.stream import to_streams
from rehaband._learning.model import design_of
from rehaband._learning.recipe import Recipe
from rehaband._learning.windows import extract
from rehaband._simulation.band.splice import splice
from tests.evaluation.benchmarks import float_band, peers, processor
from tests.support import synthetic
from tests.support.bands import installed


def test_the_thesis_sized_model_fits_a_picos_budgets(full_model):
    (stream,) = design_of(full_model).recipe.streams(synthetic.recording(1, seconds=8))
    costs = processor.costs(full_model, stream)
    assert 1000 < costs["fusion"] <= 5000
    assert 500_000 < costs["window"] <= 1_500_000


@pytest.mark.parametrize("features", ["default", "thesis"])
def test_the_float_peer_computes_the_same_features(shoulder, features):
    recipe, recording = Recipe("set", features, version=1), shoulder[1].recording
    (stream,) = recipe.streams(
        rehaband.Recording(t_s=recording.t_s, accel_g=recording.accel_g, gyro_dps=recording.gyro_dps)
    )
    start = rehaband.measure_orientation(synthetic.as_recording(stream)).quaternions[0]
    theirs = []
    peer = float_band.Band(tuple(start), *peers.channels_of(recipe), lambda found, _: theirs.append(found))
    for block in stream.take(slice(len(stream) // 20 * 20)).blocks():
        peer.feed(bytes(block.fifo), None, None)
    # The firmware starts with a higher gain, so the two agree on the attitude only later.
    ours = extract(recipe, stream).features[len(theirs) - 5 : len(theirs)]
    assert np.quantile(np.abs(theirs[-5:] - ours) / np.abs(ours).max(axis=0), 0.8) < 0.02


def test_a_block_in_which_the_wrist_rests_borrows_no_call_frame_from_the_heap(virtual, model, unseen):
    """MicroPython searches the heap for any frame of over 11 words. Only a window or a stroke may cause that."""
    with installed(virtual, model) as link:
        virtual.hardware.wrist.play(splice([to_streams(unseen[0].recording)[0].take(slice(500))] * 2, 25)[0])
        link.run(
            "from micropython import mem_total\n"
            "from band.pipeline import Pipeline\n"
            "sensors, pipeline = Sensors(BOARD, MODEL.recipe, power), Pipeline(MODEL.recipe, False, MODEL)\n"
            "def borrow(block):\n"
            " before = mem_total()\n"
            " pipeline.feed(block)\n"
            " return mem_total() - before\n"
            "sensors.start()\nsensors.begin()\n"
            "borrowed = [borrow(sensors.read()) for _ in range(100)]"
        )
        assert 50 <= link.evaluate("borrowed.count(0)") < 100
