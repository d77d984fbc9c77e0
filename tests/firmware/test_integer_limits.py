"""No overflow in a kernel, and no allocation outside one, by a 32-bit board's limits."""

import pytest
from hypothesis import example, given, settings

from rehaband._band.kernels import statistics
from rehaband._band.pipeline import Pipeline
from rehaband._band.recognition.model import Scorer
from rehaband._io.stream import to_streams
from rehaband._learning.model import design_of
from tests.support import synthetic
from tests.support.bands import feed, installed, session
from tests.support.checked import CheckedFirmware

STEADY = """\
from micropython import heap_lock, heap_unlock
from band.pipeline import Pipeline
sensors, pipeline = Sensors(BOARD, MODEL.recipe, power), Pipeline(MODEL.recipe, False, MODEL)
def unlocked(owner, name):
 function = getattr(owner, name)
 def call(a=Pipeline, b=Pipeline):
  heap_unlock()
  function(*[one for one in (a, b) if one is not Pipeline])
  heap_lock()
 setattr(owner, name, call)
if pipeline.sets:
 unlocked(pipeline, '_log_sets')
def steady():
 heap_lock()
 try:
  for _ in range({blocks}):
   pipeline.feed(sensors.read())
 finally:
  heap_unlock()
pipeline.classifier.accepts_alone = bool
sensors.start()
sensors.begin()
steady()
"""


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
    feed(checked.own(Pipeline)(model.recipe, stream.mirrored, model), stream)
    assert checked.boxed == []


def test_a_real_set_stays_in_range_after_200_days(checked, model, unseen):
    band_model = checked.run(design_of(model).source())["MODEL"]
    pipeline = checked.own(Pipeline)(band_model.recipe, False, band_model)
    pipeline.minutes.now = 200 * 86_400 * 50
    pipeline.minutes.minute_end += pipeline.minutes.now
    feed(pipeline, to_streams(unseen[4].recording)[0])
    assert (sorted(kind for kind, _ in pipeline.records), checked.boxed) == ([7, 8, 12], [])


def test_the_checks_can_fail():
    checked = CheckedFirmware()
    with pytest.raises(AssertionError, match="overflows"):
        checked.own(statistics).describe([65535] * 8192, 8192, 0, 1, [0] * 5)
    checked.own(Scorer)(0, 1, (1 << 29,))
    assert checked.boxed


def test_drivers_fusion_features_and_scores_run_with_the_heap_locked(virtual, any_model):
    recording = synthetic.recording(1, seconds=4)
    run_locked(virtual, any_model, to_streams(recording, uses_field=True, uses_thermal=True)[0])


def test_so_do_counting_and_joining_real_sets(virtual, model, unseen):
    run_locked(virtual, model, session(unseen[:3]))


def run_locked(virtual, model, stream):
    """The heap is unlocked only while a record is being made."""
    with installed(virtual, model) as link:
        virtual.hardware.wrist.play(stream)
        link.run(STEADY.format(blocks=len(stream) // 20 + 30))
        assert link.evaluate("pipeline.classifier.confidence") > 0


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
