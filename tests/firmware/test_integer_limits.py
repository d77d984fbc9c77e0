"""No overflow in a kernel, and no allocation outside one, by a 32-bit board's limits."""

import pytest
from hypothesis import example, given, settings

from rehaband._io.stream import to_streams
from rehaband._learning.model import design_of
from tests.support import synthetic
from tests.support.bands import installed, session
from tests.support.checked import CheckedFirmware


@pytest.fixture(scope="module")
def checked():
    return CheckedFirmware()


@pytest.fixture(scope="module", params=["set thesis", "set default", "motion thesis", "motion default"])
def any_model(request):
    return synthetic.full_model(*request.param.split())


@settings(max_examples=10)
@given(stream=synthetic.harsh_streams)
@example(stream=synthetic.harsh_stream([("square wave", 1010, 1)]))
@example(stream=synthetic.harsh_stream([("full scale", 1010, 2)]))
@example(stream=synthetic.harsh_stream([("spike", 1010, 3)]))
def test_every_integer_stays_in_range(checked, any_model, stream):
    model = checked.run(design_of(any_model).source())["MODEL"]
    stream.play(checked["activity.monitor"].Monitor(model, stream.mirrored, lambda *_: None, lambda _: None))
    assert checked.boxed == []


def test_a_real_set_stays_in_range_after_200_days(checked, model, unseen):
    logged = []
    band_model = checked.run(design_of(model).source())["MODEL"]
    monitor = checked["activity.monitor"].Monitor(
        band_model, False, lambda kind, _: logged.append(kind), lambda _: None
    )
    monitor.summaries.now = 200 * 86_400 * 50
    monitor.summaries.minute_end += monitor.summaries.now
    to_streams(unseen[4].recording)[0].play(monitor)
    monitor.summaries.close()
    assert (sorted(logged), checked.boxed) == ([5, 7, 8], [])


def test_the_checks_can_fail():
    checked = CheckedFirmware()
    with pytest.raises(AssertionError, match="overflows"):
        checked["kernels.statistics"].describe([65535] * 8192, 8192, 0, 1, [0] * 5)
    checked["activity.model"].Scorer(0, 1, (1 << 29,))
    assert checked.boxed


def test_drivers_fusion_features_and_scores_run_with_the_heap_locked(virtual, any_model):
    recording = synthetic.recording(1, seconds=4)
    run_locked(virtual, any_model, to_streams(recording, uses_field=True, uses_thermal=True)[0])


def test_so_do_counting_and_joining_real_sets(virtual, model, unseen):
    run_locked(virtual, model, session(unseen[:3]))


def run_locked(virtual, model, stream):
    with installed(virtual, model) as link:
        virtual.hardware.wrist.play(stream)
        link.run(
            "import micropython\n"
            "from band.activity.recogniser import Recogniser\n"
            "sensors, recogniser = Sensors(BOARD, MODEL.recipe, power), Recogniser(MODEL, False)\n"
            "def steady():\n"
            " micropython.heap_lock()\n"
            " try:\n"
            f"  for _ in range({len(stream) // 20 + 30}):\n"
            "   recogniser.feed(sensors.read())\n"
            " finally:\n"
            "  micropython.heap_unlock()\n"
            "sensors.start()\nsensors.begin()\nsteady()"
        )
        assert link.evaluate("recogniser.confidence") > 0


def test_so_does_the_whole_loop_between_two_records(virtual, full_model):
    """Nothing is due in these 40 s, and the wrist shakes too fast to make a set."""
    stream = to_streams(synthetic.recording(1, seconds=600), uses_field=True, uses_thermal=True)[0]
    with installed(virtual, full_model) as link:
        virtual.hardware.wrist.play(stream.take(slice(None, None, 10)))
        link.run(
            "import micropython\n"
            "from band.loop import Loop\n"
            "loop = Loop(MODEL, BOARD, False, True, '', {})\n"
            "step, steps = loop._step, 0\n"
            "def counted():\n"
            " global steps\n"
            " if steps == 100:\n"
            "  raise KeyboardInterrupt\n"
            " if not steps:\n"
            "  step()\n"  # it commits the record that sampling has begun
            " micropython.heap_lock()\n"
            " try:\n"
            "  step()\n"
            " finally:\n"
            "  micropython.heap_unlock()\n"
            " steps += 1\n"
            "loop._step = counted\n"
            "loop.run()"
        )
        assert link.evaluate("steps") == 100
