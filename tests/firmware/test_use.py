"""The firmware's Use and Progress: against SciPy, on a simulated forearm, and at a 32-bit board's limits."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from scipy import ndimage, signal
from scipy.spatial.transform import Rotation

from rehaband._band.kernels.doshi import ACTIVE, BURSTS
from rehaband._band.summaries.filters import WristFilters
from rehaband._io.stream import COUNTS_PER_G, to_counts
from rehaband._measures.acceleration import Stretch
from rehaband._measures.histograms import DOSHI, STEADY
from rehaband._runtime.native import NATIVE
from rehaband._simulation.cortex_m0 import CortexM0
from tests.evaluation.figures.use import instructions_a_sample
from tests.support import forearm, synthetic
from tests.support.bands import installed
from tests.support.checked import CheckedFirmware


def run(*stretches, firmware=NATIVE):
    wrist = firmware.own(WristFilters)()
    for counts in stretches:
        wrist.restart()
        for _, rows, count in Stretch(0.0, counts).blocks():
            wrist.add(rows, count)
    return wrist.use, wrist.progress


def everything(use, progress):
    return [use.functional, *use.sums, *progress.doshi, *progress.steady]


def worn(pitch_deg):
    return to_counts(forearm.recording(pitch_deg).accel_g * COUNTS_PER_G)


def share(pitch_deg):
    return run(worn(pitch_deg))[0].functional / len(pitch_deg)


def scores(pitch_deg):
    _, progress = run(worn(pitch_deg))
    return STEADY.score(progress.steady), DOSHI.score(progress.doshi)


BOUNCE = np.outer(0.25 * COUNTS_PER_G * np.sin(2 * np.pi * 1.8 * forearm.T_S), [1, 0, 0])
WALKING = to_counts(worn(forearm.lifts(50, 0.9) - 90) + BOUNCE)
AT_THE_MOUTH = forearm.lifts(16, 0.5) + 70


@pytest.fixture(scope="module")
def fidgets():
    """Twenty minutes of smooth noise that comes and goes."""
    random = np.random.default_rng(0)
    noise = ndimage.gaussian_filter1d(random.normal(0, 1, (60_007, 3)), 6, axis=0)
    size = np.maximum(ndimage.gaussian_filter1d(random.normal(0, 16, len(noise)), 80), 0)
    return to_counts((noise * size[:, None] + [0, 0, 1]) * COUNTS_PER_G)


def test_doshis_measures_equal_a_float_computation(fidgets):
    use, progress = run(fidgets)
    accel_g = fidgets[::5] / COUNTS_PER_G
    active = np.abs(np.diff(accel_g, axis=0)) > 0.022
    assert use.sums[ACTIVE] == 5 * active.any(axis=1).sum()
    assert [use.sums[axis] for axis in range(3)] == list(5 * active.sum(axis=0))

    high_g = np.abs(accel_g - ndimage.uniform_filter1d(accel_g, 11, axis=0))[5:-5]
    high_g[high_g <= 0.09] = 0
    still_between = np.diff(np.flatnonzero(high_g.any(axis=1))) - 1
    assert use.sums[BURSTS] == 1 + (still_between >= 9).sum() > 50

    windows = high_g[: len(high_g) // 50 * 50].reshape(-1, 50, 3)
    distances_cm = 100 * np.linalg.norm((0.1 * windows.cumsum(axis=1))[:, :-1].sum(axis=1) * 0.1, axis=1)
    expected, _ = np.histogram(distances_cm, [*DOSHI.edges_cm, np.inf])
    assert np.abs(np.array(progress.doshi) - expected).sum() <= 2
    assert np.count_nonzero(expected) > 12
    unbinned = np.clip(distances_cm[distances_cm >= 1] - 60, 0, 60).mean() / 60 * 100
    assert DOSHI.score(progress.doshi) == pytest.approx(unbinned, abs=0.5)


def test_the_steady_histogram_equals_a_float_computation(fidgets):
    smooth_g = fidgets / COUNTS_PER_G
    for _ in range(3):
        smooth_g = signal.lfilter(np.full(10, 0.1), 1, smooth_g, axis=0)
    points = ndimage.median_filter(smooth_g[29::10], (5, 1))[2:-2]
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    paths_cm = 30 * steps[: len(steps) // 25 * 25].reshape(-1, 25).sum(axis=1)
    expected, _ = np.histogram(paths_cm, [*STEADY.edges_cm, np.inf])
    assert np.abs(np.cumsum(run(fidgets)[1].steady) - np.cumsum(expected)).max() <= 2
    assert expected.sum() > 100


def test_movement_is_functional_use_unless_the_arm_hangs():
    assert share(forearm.lifts(30)) > 0.95
    assert share(forearm.lifts(30) + forearm.tremor()) > 0.95
    assert share(0 * forearm.T_S) == run(WALKING)[0].functional == 0


@pytest.mark.parametrize("rate_hz", [4, 4.6, 5, 6, 7, 9, 12])
def test_tremor_alone_is_not_use_and_has_no_steady_score(rate_hz):
    use, progress = run(worn(forearm.tremor(rate_hz)))
    assert use.functional == sum(progress.steady) == 0
    assert use.sums[ACTIVE] > 0.5 * len(forearm.T_S)


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, -1, 1)])
def test_a_raised_hand_counts_once_walking_has_shown_which_way_is_down(signs):
    walking, eating = WALKING[:1000] * signs, worn(AT_THE_MOUTH) * signs
    assert run(eating)[0].functional == 0
    assert run(walking, eating)[0].functional > 0.95 * len(eating)


def test_a_band_put_on_the_other_way_round_soon_stops_counting_walking():
    assert run(WALKING, WALKING * (-1, -1, 1))[0].functional < 15 * 50


@pytest.mark.parametrize(("axis", "degrees"), [("z", 180), ("x", 45), ("x", 110), ("x", 180)])
def test_it_hardly_matters_how_the_band_is_worn(fidgets, axis, degrees):
    counts = np.vstack([WALKING, worn(AT_THE_MOUTH), fidgets[:20_000]])
    use, progress = run(counts)
    turned_use, turned = run(to_counts(Rotation.from_euler(axis, degrees, degrees=True).apply(counts)))
    assert turned_use.functional == pytest.approx(use.functional, rel=0.005)
    assert STEADY.score(turned.steady) == pytest.approx(STEADY.score(progress.steady), abs=1)


@pytest.mark.parametrize("range_deg", [20, 40])
@pytest.mark.parametrize(
    "extra", [forearm.jerks(), forearm.jerks(10, 0.25, 2), forearm.jerks(20, 0.4), forearm.tremor(4.6)]
)
def test_jerks_and_tremor_inflate_only_doshis_score(range_deg, extra):
    steady, doshi = scores(forearm.lifts(range_deg))
    shaken_steady, shaken_doshi = scores(forearm.lifts(range_deg) + extra)
    assert shaken_doshi > (doshi or 0) + 25
    assert shaken_steady < steady + 3


def test_larger_movement_raises_both_scores():
    steady, doshi = np.array([scores(forearm.lifts(range_deg)) for range_deg in (40, 50, 80)]).T
    assert (np.diff(steady) > 5).all()
    assert (np.diff(doshi) > 5).all()


def test_rest_and_walking_add_no_window_to_the_steady_histogram():
    lifts, rest = worn(forearm.lifts(50)), worn(0 * forearm.T_S)
    assert everything(*run(lifts, rest)) == everything(*run(lifts))
    assert run(lifts, WALKING)[1].steady == run(lifts)[1].steady


def test_a_restart_forgets_the_filters_and_keeps_the_sums(fidgets):
    first, second = fidgets[:3013], fidgets[5000:9000] * (1, 1, -1)
    apart = np.add(everything(*run(first)), everything(*run(second)))
    assert everything(*run(first, second)) == list(apart)


def test_clearing_zeroes_the_sums_and_loses_no_sample(fidgets):
    wrist = WristFilters()
    use, progress = wrist.use, wrist.progress
    total = 0
    for _, rows, count in Stretch(0.0, fidgets[:6000]).blocks():
        use.clear()
        progress.clear()
        wrist.add(rows, count)
        total += np.array(everything(use, progress))
    assert list(total) == everything(*run(fidgets[:6000]))


def test_a_full_bin_stays_full():
    wrist = WristFilters()
    progress = wrist.progress
    progress.doshi[-1] = 0xFFFE
    for _, rows, count in Stretch(0.0, WALKING).blocks():
        wrist.add(rows, count)
    assert progress.doshi[-1] == 0xFFFF


@pytest.fixture(scope="module")
def boards():
    return CheckedFirmware(), CortexM0().firmware


@settings(max_examples=10)
@given(stream=synthetic.harsh_streams)
@example(stream=synthetic.harsh_stream([("square wave", 1010, 1)]))
@example(stream=synthetic.harsh_stream([("full scale", 1010, 2)]))
@example(stream=synthetic.harsh_stream([("noise", 1013, 3)]))
def test_nothing_overflows_and_the_cortex_m0_agrees(boards, stream):
    checked, cortex_m0 = boards
    stretches = stream.imu[:, :3], worn(forearm.lifts(50)[:400])
    expected = everything(*run(*stretches))
    assert everything(*run(*stretches, firmware=checked)) == expected
    assert everything(*run(*stretches, firmware=cortex_m0)) == expected
    assert checked.boxed == []


def test_the_cortex_m0_has_time():
    assert instructions_a_sample() < 600


def test_micropython_agrees_with_the_heap_locked(virtual, model):
    block = worn(forearm.lifts(100, 1.25, np.arange(40) / 50))
    cells = [rows.tolist() for _, rows, _ in Stretch(0.0, block).blocks()]
    with installed(virtual, model) as link:
        link.run(
            "import micropython\nfrom array import array\n"
            "from band.summaries.filters import WristFilters\n"
            f"blocks, wrist = [array('H', rows) for rows in {cells}], WristFilters()\n"
            "use, progress = wrist.use, wrist.progress\n"
            "def steady():\n"
            " micropython.heap_lock()\n"
            " try:\n"
            "  wrist.restart(); use.clear(); progress.clear()\n"
            "  for at in range(60):\n"
            "   wrist.add(blocks[at & 1], 20)\n"
            " finally:\n"
            "  micropython.heap_unlock()\n"
            "steady()"
        )
        found = link.evaluate("[use.functional] + list(use.sums) + list(progress.doshi) + list(progress.steady)")
    assert found == everything(*run(np.tile(block, (30, 1))))
