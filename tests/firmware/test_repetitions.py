"""The repetition counter, on made-up movements whose truth is known and on public recordings."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rehaband._band.pipeline import Observer, Pipeline
from rehaband._band.recognition.model import Recipe
from rehaband._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, FRAME_S, RATE_HZ, Stream, to_counts
from rehaband._measures.repetitions import Repetition, count_runs, without_strays
from rehaband._runtime.native import NATIVE
from rehaband._simulation.cortex_m0 import CortexM0
from tests.evaluation.figures import counting as figures
from tests.evaluation.figures.counting import CHANGES, with_tremor
from tests.support.bands import feed


def rest(seconds):
    return np.zeros(round(seconds * RATE_HZ))


def lifts(count, stroke_s=1.0, hold_s=0.0, pause_s=0.0):
    """From 0 to 1 and back, `count` times."""
    out = (1 - np.cos(np.linspace(0, np.pi, round(stroke_s * RATE_HZ), endpoint=False))) / 2
    return np.tile(np.concatenate([out, 1 + rest(hold_s), 1 - out, rest(pause_s)]), count)


def movement(*parts, degrees=90, metres=0.0, level_metres=0.0):
    """A forearm that pitches, rises and slides sideways as `parts` say, between two rests, with a little noise."""
    course = np.concatenate([rest(2), *parts, rest(3)])
    angle = np.radians(degrees * course)
    g_per_metre = np.gradient(np.gradient(course)) * RATE_HZ**2 / 9.81
    push_g = 1 + metres * g_per_metre
    imu = np.random.default_rng(0).normal(0, [16] * 3 + [2] * 3, (len(course), 6))
    imu[:, 0] -= np.sin(angle) * push_g * COUNTS_PER_G
    imu[:, 1] += level_metres * g_per_metre * COUNTS_PER_G
    imu[:, 2] += np.cos(angle) * push_g * COUNTS_PER_G
    imu[:, 4] += np.gradient(degrees * course) * RATE_HZ * COUNTS_PER_DPS
    return Stream(to_counts(imu))


def repetitions(stream):
    return [one for run in count_runs([stream]) for one in run]


def ordinals(stream):
    return [number for run in count_runs([stream]) for number in up_to(len(run))]


def up_to(count):
    return list(range(1, count + 1))


class Figures(Observer):
    def __init__(self):
        self.found = []

    def add_repetition(self, pipeline, repetition):
        self.found.append(dict(vars(repetition)))


def counted_on(firmware, stream):
    """Every figure of every repetition."""
    pipeline = firmware.own(Pipeline)(Recipe("set", "repetition", (((0,), 0, False),), False, False), False)
    pipeline.observer = Figures()
    feed(pipeline, stream)
    return pipeline.observer.found


def violent():
    """Full-scale square waves of several periods, a full-scale spin, and full-scale noise."""
    random = np.random.default_rng(0)
    signs = [np.where(np.arange(32 * frames) // (4 * frames) % 2, 1, -1) for frames in (2, 4, 9, 30)]
    imu = np.outer(np.concatenate([*signs, np.ones(1000, int)]), np.ones(6, int)) * 32700
    return Stream(
        to_counts(np.vstack([imu + random.integers(-60, 60, imu.shape), random.integers(-32768, 32768, (800, 6))]))
    )


@pytest.mark.parametrize("degrees", [25, 90, 170])
@pytest.mark.parametrize(
    ("stroke_s", "hold_s", "pause_s"),
    [(0.36, 0, 0), (1, 0, 0), (7, 0, 0), (2, 5, 5), (1, 29, 0), (1, 0, 29), (0.5, 3, 1)],
)
def test_counts_at_any_tempo_and_range(degrees, stroke_s, hold_s, pause_s):
    assert ordinals(movement(lifts(8, stroke_s, hold_s, pause_s), degrees=degrees)) == up_to(8)


@pytest.mark.parametrize("stroke_s", [0.6, 1.5, 3])
def test_counts_a_press_that_does_not_turn_the_wrist(stroke_s):
    found = repetitions(movement(lifts(8, stroke_s), degrees=0, metres=0.45))
    assert len(found) == 8
    assert max(one.range_deg for one in found) <= 2


@pytest.mark.parametrize("metres", [0.4, 0.7])
@pytest.mark.parametrize(("stroke_s", "rest_s"), [(1, 0), (2.5, 0), (1.5, 2), (1, 3)])
def test_counts_a_slide_on_a_table(metres, stroke_s, rest_s):
    assert ordinals(movement(lifts(8, stroke_s, rest_s, rest_s), degrees=0, level_metres=metres)) == up_to(8)


def test_counts_a_very_small_range():
    assert ordinals(movement(lifts(10, 1.5), degrees=12)) == up_to(10)


@pytest.mark.parametrize("degrees", [25, 90, 170])
def test_reports_range_and_times(degrees):
    found = repetitions(movement(lifts(6, 1.5, 1, 2), degrees=degrees, metres=degrees / 300))
    assert len(found) == 6
    for index, one in enumerate(found):
        assert one.range_deg == pytest.approx(degrees, rel=0.05, abs=2)
        assert one.start_s == pytest.approx(2 + 6 * index, abs=0.7)
        assert one.end_s == pytest.approx(6 + 6 * index, abs=0.7)


@pytest.mark.parametrize("hold_s", [0, 3, 10, 28])
def test_reports_the_time_held_and_not_the_rests(hold_s):
    found = repetitions(movement(lifts(4, 2, hold_s, 6)))
    assert [one.held_s for one in found] == pytest.approx([hold_s] * 4, abs=0.7)


def test_a_pause_is_bridged_and_a_rest_starts_a_new_run():
    assert ordinals(movement(lifts(4), rest(29), lifts(4), rest(45), lifts(5))) == up_to(8) + up_to(5)


def test_a_much_smaller_movement_is_a_new_run():
    assert ordinals(movement(lifts(5), lifts(6) / 4, degrees=120)) == up_to(5) + up_to(6)


def test_follows_a_patient_who_tires():
    tiring = [lifts(1, 1 + index / 8) * (1 - index / 20) for index in range(14)]
    assert ordinals(movement(*tiring)) == up_to(14)


def test_an_unsteady_arm_is_counted():
    """Each lift differs in size and time, and by about 20 degrees in direction. A stricter counter fails here."""
    random = np.random.default_rng(0)
    errors = []
    for _ in range(50):
        turns = [np.zeros((120, 3))]
        for _ in range(10):
            axis = np.array([0, 1, 0]) + random.normal(0, 0.25, 3) * [1, 0, 1]
            course = lifts(1, 1.6 * random.lognormal(0, 0.25), pause_s=random.uniform(0, 1.5))
            turns.append(np.outer(course, 60 * random.lognormal(0, 0.2) * axis / np.linalg.norm(axis)))
        attitude = Rotation.from_rotvec(np.vstack([*turns, turns[0]]), degrees=True)
        rates = (attitude[:-1].inv() * attitude[1:]).as_rotvec(degrees=True) * RATE_HZ * COUNTS_PER_DPS
        imu = np.hstack([attitude[1:].inv().apply([0, 0, COUNTS_PER_G]), rates])
        errors.append(len(repetitions(Stream(to_counts(imu + random.normal(0, 2, imu.shape))))) - 10)
    assert np.mean(np.abs(errors) <= 1) >= 0.94


def test_a_hitch_in_each_stroke_does_not_double_the_count():
    course = lifts(8, 2)
    assert ordinals(movement(course + 0.15 * np.sin(4 * np.pi * course))) == up_to(8)


def test_a_wobble_during_a_hold_is_not_counted():
    lift = lifts(1, 1, 4, 1)
    wobbly = lift + (lift == 1) * 0.13 * np.sin(2 * np.pi * 1.25 * (np.arange(len(lift)) / RATE_HZ - 1))
    assert ordinals(movement(*[lift] * 3, *[wobbly] * 5)) == up_to(8)


def test_a_quick_movement_before_or_after_a_set_is_not_counted():
    flick = lifts(1, 0.4, pause_s=1) * 1.8
    assert ordinals(movement(flick, lifts(6, 1.5, pause_s=0.5), flick, degrees=60)) == up_to(6)


def test_an_arm_that_drops_still_counts():
    dropped = np.concatenate([lifts(1, 2)[: 2 * RATE_HZ], lifts(1, 0.4, pause_s=1)[round(0.4 * RATE_HZ) :]])
    assert ordinals(movement(lifts(4, 2), dropped, lifts(3, 2))) == up_to(8)


def test_a_last_stroke_that_goes_on_elsewhere_counts_and_adds_no_range():
    out = lifts(1, 1.5)[: round(1.5 * RATE_HZ)]
    away = 1 - 4 * lifts(1, 4)[: 4 * RATE_HZ]
    found = repetitions(movement(lifts(5, 1.5), out, away, rest(3) - 3, degrees=40).take(slice(-3 * RATE_HZ - 5)))
    assert [one.range_deg for one in found] == pytest.approx([40] * 6, abs=3)


@pytest.mark.parametrize(("runs", "count"), [([], 0), ([2], 2), ([2, 8, 1, 3], 11), ([4, 20, 5], 25)])
def test_strays_are_left_out_beside_a_set(runs, count):
    assert len(without_strays([[Repetition(0, 1, 90)] * length for length in runs])) == count


@pytest.mark.parametrize(("seconds", "count"), [(0.2, 5), (1.1, 6), (5, 5)])
def test_a_lift_without_a_return_counts_only_if_the_stream_ends_first(seconds, count):
    stream = movement(lifts(5), lifts(1, hold_s=8))
    assert ordinals(stream.take(slice(round((12 + seconds) * RATE_HZ)))) == up_to(count)


def test_one_lift_is_no_repetition_and_three_are_three():
    assert ordinals(movement(lifts(1))) == []
    assert ordinals(movement(lifts(3), rest(20))) == up_to(3)


@pytest.mark.parametrize("change", CHANGES)
def test_any_wearer_counts_the_same(change):
    assert ordinals(CHANGES[change](movement(lifts(9, 1.2, 0.5, 0.5), metres=0.3))) == up_to(9)


@pytest.mark.parametrize(("hertz", "largest"), [*((hertz, 3) for hertz in (3.5, 4, 5, 6, 6.25, 8, 10)), (12, 2)])
def test_tremor_alone_is_no_repetition(hertz, largest):
    """12 Hz is close to the frame rate, so some of it folds down to 0.5 Hz."""
    for size in (0, 1, largest):
        assert repetitions(with_tremor(movement(rest(60)), hertz, size)) == []


def test_a_sensor_with_offsets_counts_the_same():
    stream = movement(rest(60), lifts(8, 2, 2, 2), rest(60), degrees=45)
    offsets = [0.05 * COUNTS_PER_G] * 3 + [2 * COUNTS_PER_DPS] * 3
    assert ordinals(replace(stream, imu=to_counts(stream.imu + offsets))) == up_to(8)


def test_reports_are_in_order_on_aimless_movement():
    random = np.random.default_rng(1)
    found = repetitions(movement(np.convolve(random.normal(size=60_000), np.hanning(60), "same") / 10))
    assert found
    assert all(one.start_s < one.end_s for one in found)
    assert all(one.end_s <= following.start_s for one, following in pairwise(found))


def test_the_cortex_m0_agrees_and_has_time():
    processor = CortexM0()
    processor.count_instructions()
    stream = with_tremor(movement(lifts(3, 1, 1, 1), rest(2), lifts(4) / 4, degrees=120, metres=0.3))
    assert counted_on(processor.firmware, stream) == counted_on(NATIVE, stream) != []
    assert processor.instructions / (len(stream) / RATE_HZ / FRAME_S) < 40_000


def test_nothing_overflows_at_full_scale():
    """The host computes in 64 bits, so it would differ from a Cortex-M0 that overflowed."""
    assert counted_on(CortexM0().firmware, violent()) == counted_on(NATIVE, violent()) != []


def test_gym_sets(data):
    """Some written counts are wrong, so these only keep what is measured: 71 %, 43 %, and cut to the set 80 and 69."""
    whole, cut = (np.abs(figures.gym_errors(data, cut=cut)) for cut in (False, True))
    assert np.mean(whole <= 1) >= 0.69
    assert np.mean(whole == 0) >= 0.41
    assert np.mean(cut <= 1) >= 0.78
    assert np.mean(cut == 0) >= 0.67


def test_arm_blocks(data):
    assert figures.arm_within_one(data) >= 0.93
    assert min(figures.arm_range_and_tempo(data)) >= 14 / 15


def test_shoulder_sets(data):
    assert figures.shoulder_18_to_21(data) >= 0.96
    assert figures.shoulder_in_proportion(data) >= 0.95


@pytest.mark.parametrize("change", ["upside down", "half speed", "5 Hz tremor"])
def test_shoulder_sets_of_any_wearer(data, change):
    assert figures.shoulder_18_to_21(data, change=CHANGES[change]) >= 0.96
