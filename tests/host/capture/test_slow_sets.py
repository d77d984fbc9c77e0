"""The prompter waits for a slow patient, and cuts no set short. All movement here is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from rehaband._capture.pairing import _is_idle
from rehaband._capture.prompter import Prompter
from rehaband._capture.protocol import Exercise, Trial
from rehaband._capture.terminal import how_it_ends
from rehaband._simulation.body.people import minimum_jerk
from rehaband._simulation.weak import WEARERS, Weakness, perform, weaken

SEVERE = WEARERS["severe"]
HALTING = replace(SEVERE, hold_s=30, rest_s=30, scatter=0, repetitions=2)
NOISE = np.repeat([0.004, 0.1], 3)
FLAT = np.array([0, 0, 1, 3, -2, 4])  # on a table, with a gyroscope that was never calibrated


class Session:
    """One set, from its "Go". The protocol gives it a mere 5 s, unless told otherwise."""

    def __init__(self, attending=False, seconds=5):
        self.exercise = Exercise("set", "Set", "set", seconds, 10, "", "", "")
        self.prompter = Prompter([Trial(self.exercise, 1)], 1, self._save, attending)
        self.prompter.command("next")
        self.now_s, self.labelled_s, self._random = 0.0, None, np.random.default_rng(0)

    def _save(self, _, samples, lost_frames):
        self.labelled_s = samples["t_s"][samples["labels"] == "set"][[0, -1]]

    def play(self, imu):
        for first in range(0, len(imu), 20):
            if self.prompter.phase == "go":
                rows = imu[first : first + 20]
                t_s = self.now_s + np.arange(len(rows)) / 50
                self.prompter.feed({"t_s": t_s, "accel_g": rows[:, :3], "gyro_dps": rows[:, 3:]}, 0)
                self.now_s += len(rows) / 50
        return self.prompter.phase

    def keep_still(self, seconds, reading=FLAT):
        return self.play(reading + self._random.normal(0, NOISE, (seconds * 50, 6)))


def imu_of(done):
    return np.hstack([done.recording.accel_g, done.recording.gyro_dps])


def record_whole(done, late_s=0, **options):
    """The seconds that were labelled before and after the set, and those from its end to the trial's."""
    session, imu = Session(**options), imu_of(done)
    session.keep_still(late_s, imu[:50].mean(axis=0))
    assert session.play(imu) == "go"
    assert session.keep_still(200, imu[-50:].mean(axis=0)) == "done"
    from_s, to_s = session.labelled_s - late_s
    assert from_s < done.starts_s[0] and to_s > done.ends_s[-1]
    return done.starts_s[0] - from_s, to_s - done.ends_s[-1], session.now_s - late_s - done.ends_s[-1]


def straight_slides(metres, stroke_s, times):
    """With no turn and no sway at all."""
    out = metres * minimum_jerk(np.arange(stroke_s * 50) / (stroke_s * 50))
    accel_g = np.diff(np.tile(np.append(out, metres - out), times), 2) * 50**2 / 9.81
    return FLAT + np.outer(accel_g, np.eye(6)[0]) + np.random.default_rng(1).normal(0, NOISE, (len(accel_g), 6))


@pytest.mark.parametrize("weakness", [WEARERS["healthy"], SEVERE, HALTING], ids=["healthy", "severe", "halting"])
@pytest.mark.parametrize("exercise", ["stretch", "table_slide", "reach"])
def test_a_programme_exercise_is_recorded_whole(exercise, weakness):
    record_whole(perform(exercise, 4, 0, weakness=weakness))


@pytest.mark.parametrize("weakness", [WEARERS["healthy"], WEARERS["severe-plus"], HALTING])
def test_a_late_shoulder_set_is_labelled_closely_and_ends_by_itself(shoulder, weakness):
    for entry in (shoulder[1], shoulder[5]):  # a turn that gravity does not show, and the smallest lift
        before_s, after_s, waited_s = record_whole(weaken(entry.recording, weakness, 0), late_s=100)
        assert max(before_s, after_s) < (2.5 if weakness == WEARERS["healthy"] else 5)
        assert 40 < waited_s < 50


def test_a_resting_arm_that_sways_and_shakes_ends_the_set_once_it_has_had_its_time():
    done = perform("turn_wrist", 0, 0, weakness=Weakness(speed_share=0.2, rest_s=120, tremor=0.3), repetitions=2)
    for seconds, expected_s in ((5, done.ends_s[0] + 45), (100, 100)):
        session = Session(seconds=seconds)
        assert session.play(imu_of(done)) == "done" and session.now_s == pytest.approx(expected_s, abs=3)


def test_a_slide_that_does_not_turn_the_wrist():
    session = Session()
    assert (session.keep_still(10), session.play(straight_slides(0.3, 3, 10))) == ("go", "go")
    assert session.keep_still(50) == "done" and session.labelled_s == pytest.approx([9, 71], abs=1)


def test_a_set_that_does_not_show_waits_for_the_done_key():
    session = Session(attending=True)
    assert session.play(straight_slides(0.1, 9, 15)) == "go"
    session.prompter.command("next")
    assert session.labelled_s == pytest.approx([0, 270], abs=0.1) and "Little movement" in session.prompter.message


def test_getting_ready_does_not_pass_for_a_faint_set():
    done, session = perform("table_slide", 4, 0, weakness=SEVERE, getting_ready=True), Session(True, 600)
    assert session.play(imu_of(done)[: round(50 * done.ends_s[-1])]) == "go"
    session.prompter.command("next")
    assert session.labelled_s[1] > done.ends_s[-1] - 0.1


def test_the_done_key_ends_a_set_at_once_and_the_prompt_says_so():
    session = Session(attending=True)
    session.play(imu_of(perform("reach", 0, 0))[:1000])
    session.prompter.command("next")
    assert session.prompter.phase == "done" and session.labelled_s[1] > 19.9
    assert "press Enter" in how_it_ends(session.exercise, "Enter")


def test_a_band_that_is_only_bumped_saves_nothing():
    session = Session()
    session.keep_still(5)
    session.keep_still(1, FLAT + 20)
    assert session.keep_still(190) == "done" and session.labelled_s is None
    assert "Too little movement" in session.prompter.message


def test_a_second_wrist_that_rests_through_a_slow_set_is_idle():
    recording = perform("stretch", 0, 0, weakness=SEVERE).recording
    slow = {"t_s": recording.t_s, "accel_g": recording.accel_g, "gyro_dps": recording.gyro_dps}
    resting = slow | {"accel_g": np.ones_like(recording.accel_g), "gyro_dps": np.zeros_like(recording.gyro_dps)}
    assert _is_idle(resting, slow) and not _is_idle(slow, slow)
