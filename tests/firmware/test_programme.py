"""A stroke programme on the band: holds, slides, long rests and planned sets. All of the movement is simulated."""

import pytest

import rehaband
from rehaband._band.pipeline import Pipeline
from rehaband._io.replay import Replay
from rehaband._io.stream import RATE_HZ, to_streams
from rehaband._learning.model import design_of
from rehaband._simulation.weak import PROGRAMME, WEARERS, perform
from tests.support.bands import on_host, pulses, session, wear

UNSEEN = range(4, 10)


def signals_of(model, recording, plan):
    """The seconds at which a hold is signalled."""
    band_model, (stream,) = design_of(model).on_host(), to_streams(recording)
    pipeline, found = Pipeline(band_model.recipe, stream.mirrored, band_model, plan), []
    feed = pipeline.feed

    def watching(block):
        feed(block)
        found.extend([pipeline.minutes.now / RATE_HZ] * pipeline.has_held)

    pipeline.feed = watching
    Replay(pipeline, band_model.recipe).play([(stream, False)])
    return found


@pytest.mark.parametrize("name", PROGRAMME)
def test_each_exercise_of_unseen_people_is_logged(programme_model, name):
    right = 0
    for person in UNSEEN:
        done = perform(name, person, 1, side=("left", "right")[person % 2])
        bouts = rehaband.classify(programme_model, done.recording)[0].bouts
        right += [(one.label, one.reps) for one in bouts] == [(name, pytest.approx(done.repetitions, abs=1))]
        assert all((one.travel_cm is None) != (one.range_deg is None) for one in bouts)
        assert all(bool(one.travel_cm) == (name == "table_slide") for one in bouts)
    assert right >= 5


def test_a_slides_travel_and_a_stretchs_time_held(programme_model):
    slide, stretch = (perform(name, 4, 1) for name in ("table_slide", "stretch"))
    ((slid,), (held,)) = (one.bouts for one in rehaband.classify(programme_model, [slide.recording, stretch.recording]))
    assert slid.travel_cm == pytest.approx(slide.travel_cm, rel=0.25)
    assert (held.reps, held.held_s) == (3, pytest.approx(stretch.held_s, abs=2))


def test_the_far_part_of_a_slow_reach_is_no_hold():
    """The forearm turns up and then partly back, so the strokes end well before the arm does."""
    done = [perform("reach", person, 1, weakness=WEARERS["moderate"]) for person in range(100, 110)]
    counted = rehaband.measure_reps([one.recording for one in done])
    held_s = sum(repetition.held_s for one in counted for repetition in one.repetitions)
    assert held_s == pytest.approx(sum(one.held_s for one in done), rel=0.5)


def test_turning_into_position_does_not_hide_the_first_stretch(programme_model):
    moderate = {"side": "right", "weakness": WEARERS["moderate"], "seed": 5}
    done = [rehaband.Entry(recording=perform(name, 1, 0, **moderate).recording) for name in ("reach", "stretch")]
    last = on_host(programme_model, session(done, 5)).bouts[-1]
    assert (last.reps, last.held_s) == (3, pytest.approx(60, rel=0.1))


def test_the_minutes_of_a_slow_slide_are_worn(programme_model):
    slide = perform("table_slide", 0, 0, weakness=WEARERS["moderate"], seed=5)
    (log,) = rehaband.classify(programme_model, slide.recording)
    assert ([one.label for one in log.bouts], [one.worn for one in log.minutes[:2]]) == (["table_slide"], [True] * 2)


@pytest.mark.parametrize("hold_s", [5, 15])
@pytest.mark.parametrize("person", UNSEEN)
def test_every_hold_is_signalled_in_time_and_no_rest_is(programme_model, person, hold_s):
    done = perform("stretch", person, 1, getting_ready=person % 2)
    signals = signals_of(programme_model, done.recording, {"stretch": (1, 3, hold_s)})
    assert signals == pytest.approx(done.tops_s + hold_s, abs=1.5)


@pytest.mark.parametrize(("name", "plan"), [("stretch", {"stretch": (1, 3, 30)}), ("reach", {"stretch": (1, 3, 5)})])
def test_a_hold_that_is_too_short_or_not_planned_is_not_signalled(programme_model, name, plan):
    assert signals_of(programme_model, perform(name, 4, 1).recording, plan) == []


def test_the_motor_signals_each_hold_and_the_journal_has_their_time(virtual, programme_model, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text('[[exercise]]\nname = "stretch"\nsets = 1\nrepetitions = 3\nhold_s = 15\n')
    done, motor = perform("stretch", 4, 1), pulses(virtual.hardware, "motor")
    journal = wear(virtual, programme_model, to_streams(done.recording)[0], plan=plan)
    assert [length for _, length in motor] == [0.3] * 6 + [0.2] * 3
    assert [entry.bout.held_s for entry in journal if entry.bout] == [pytest.approx(done.held_s, abs=2)]
    assert rehaband.verify(programme_model, done.recording, port="virtual", plan=plan).mismatches == 0


def test_three_sets_with_short_breaks_are_signalled_as_three(virtual, programme_model, tmp_path):
    (tmp_path / "plan.toml").write_text('[[exercise]]\nname = "turn_wrist"\nsets = 3\nrepetitions = 10\n')
    stream = session([rehaband.Entry(recording=perform("turn_wrist", 4, take).recording) for take in range(3)], 5)
    motor = pulses(virtual.hardware, "motor")
    wear(virtual, programme_model, stream, plan=tmp_path / "plan.toml")
    assert [length for _, length in motor].count(0.2) == 3 * 3
    assert sum(one.reps for one in on_host(programme_model, stream).bouts) == 30


@pytest.mark.parametrize(
    ("exercise", "warning"),
    [
        ('name = "reach"\nrepetitions = 2', "fewer than 3 repetitions"),
        ('name = "table_slide"\nrepetitions = 5\nhold_s = 10', "cannot signal the first two holds"),
        ('name = "stretch"\nrepetitions = 3\nhold_s = 20', ""),
    ],
)
def test_flash_warns_of_a_plan_that_the_band_cannot_follow(
    virtual, programme_model, tmp_path, caplog, exercise, warning
):
    (tmp_path / "plan.toml").write_text(f"[[exercise]]\nsets = 1\n{exercise}\n")
    assert rehaband.flash(programme_model, port=virtual.port, plan=tmp_path / "plan.toml").problem is None
    assert (warning in caplog.text, bool(caplog.text)) == (True, bool(warning))


def test_a_cup_is_found_after_getting_ready(programme_model):
    """The last move into the start pose can pass for a stroke back, so that the run is counted from the mouth."""
    done = [perform("cup_to_mouth", person, 1, getting_ready=True) for person in range(4, 14)]
    logs = rehaband.classify(programme_model, [one.recording for one in done])
    found = [[(one.label, abs(one.reps - 8) <= 1) for one in log.bouts] for log in logs]
    assert found.count([("cup_to_mouth", True)]) >= 9
