"""The features against NumPy and SciPy, within the bounds that docs/recognition.md states."""

from array import array
from itertools import combinations, groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, ndimage, signal
from scipy.spatial.transform import Rotation

from rehaband._band.kernels import ZERO16, ZERO32
from rehaband._band.kernels.frames import MIRRORED, UPSIDE_DOWN, negate
from rehaband._band.recognition.features import DefaultFeatures
from rehaband._band.recognition.frames import Frames
from rehaband._band.recognition.orientation import Orientation
from rehaband._band.recognition.thesis import ThesisFeatures
from rehaband._io.stream import Stream, to_counts
from rehaband._learning.gate import reflection
from rehaband._learning.recipe import CHANNELS, Recipe
from rehaband._learning.variations import turned
from rehaband._learning.windows import extract
from tests.support import synthetic


@st.composite
def windows(draw):
    count = draw(st.sampled_from([6, 7, 50, 64, 65, 129, 255]))
    random = np.random.default_rng(draw(st.integers(0, 9999)))
    size = 10 ** random.uniform(0, 4.6, len(CHANNELS))
    waves = np.sin(np.outer(np.arange(count), random.uniform(0, 3, len(CHANNELS))))
    values = (waves + random.normal(0, 0.3, waves.shape)) * size + random.normal(0, 4000, len(CHANNELS))
    values[:, draw(st.integers(0, len(CHANNELS) - 1))] = draw(st.sampled_from([-32767, 0, 32767]))
    return values.round().clip(-32767, 32767)


def features_of(recipe, frames):
    thesis = recipe.features == "thesis"
    kind = ThesisFeatures if thesis else DefaultFeatures
    features = kind(recipe.arguments()["groups"], 256)
    features.compute(array("H", (frames + ZERO16).astype(np.uint16).tobytes()), len(frames))
    names = [name for name in recipe.feature_names if not name.startswith("repetition.")]
    return dict(zip(names, np.array(features.values) - ZERO32, strict=True))


def test_the_thesis_has_154_features_and_70_without_thermal_data():
    assert [len(Recipe("motion", "thesis", True, thermal).feature_names) for thermal in (True, False)] == [154, 70]


@given(windows())
def test_thesis_features(frames):
    recipe = Recipe("motion", "thesis", True, True)
    ours = features_of(recipe, frames)
    size = max(64, 1 << (len(frames) - 1).bit_length())
    for name in recipe.channels:
        x = ndimage.median_filter(frames[:, CHANNELS.index(name)], 3, mode="nearest")
        _, power = signal.periodogram(x, nfft=size)
        runs = [len(list(run)) for above, run in groupby(x > np.percentile(x, 20) + 1e-6) if above]
        assert ours[f"{name}.mean"] / 16 == pytest.approx(x.mean(), abs=1 / 32 + 1e-9)
        assert ours[f"{name}.spread"] / 16 == pytest.approx(x.std(), rel=0.003, abs=0.1)
        assert ours[f"{name}.duration"] == max(runs, default=0)
        assert ours[f"{name}.energy"] == (x @ x) // 512
        assert ours[f"{name}.peak_power"] == pytest.approx(min(power.max() / 128, 2**29), rel=0.015, abs=2)
        assert ours[f"{name}.mean_power"] == pytest.approx(power.mean() / 8, rel=0.01, abs=2)
        if x.std() > 2:
            assert power[ours[f"{name}.peak_frequency"] * size // 256] >= 0.98 * power.max()


@given(windows(), st.sampled_from(["set", "motion"]), st.sampled_from([1, 2]))
def test_default_features(frames, unit, version):
    recipe = Recipe(unit, "default", uses_thermal=True, version=version)
    ours = features_of(recipe, frames)
    column = dict(zip(CHANNELS, frames.T, strict=True))
    damped = {name: x.std() + 40 for name, x in column.items()}
    for group in recipe.groups:
        for name in group.channels:
            x = column[name]
            assert ours[f"{name}.mean"] / 16 == pytest.approx(x.mean(), abs=1 / 32 + 1e-9)
            assert (ours[f"{name}.root_spread"] / 128) ** 2 == pytest.approx(x.std(), rel=0.003, abs=0.2)
            assert (ours[f"{name}.lowest"], ours[f"{name}.highest"]) == (x.min(), x.max())
            assert ours[f"{name}.roughness"] / 2**14 == pytest.approx(
                np.abs(np.diff(x)).mean() / damped[name], abs=0.005
            )
            cosines = [ours[f"{name}.cosine{order + 1}"] / 2**14 for order in range(group.cosines)]
            assert cosines == pytest.approx(fft.dct(x)[1 : group.cosines + 1] / (2 * len(x) * damped[name]), abs=0.005)
        for one, other in combinations(group.channels if group.paired else (), 2):
            expected = np.cov(column[one], column[other], bias=True)[0, 1] / (damped[one] * damped[other])
            assert ours[f"{one}*{other}"] / 2**14 == pytest.approx(expected, abs=0.005)


def frames_of(stream):
    orientation = Orientation(stream.field is not None, stream.mirrored)
    frame, frames = array("H", [0] * len(CHANNELS)), []
    maker = Frames(orientation.rows, frame, stream.mirrored, True, uses_thermal=True)
    for block in stream.blocks():
        orientation.update(block)
        maker.take_pixels(block.pixels)
        for sample in range(0, block.count - 3, 4):
            maker.add(sample, 0)
            frames.append(frame[:])
    return np.array(frames, dtype=float) - ZERO16


def test_frames_hold_the_channels_that_the_host_names():
    (stream,) = Recipe("set", "thesis", True, True).streams(synthetic.recording(3))
    frames = frames_of(stream)
    smooth = signal.lfilter([0.25, 0.5, 0.25], 1, frames - frames[0], axis=0) + frames[0]
    a, w, u, q = smooth[:, :3], smooth[:, 3:6], smooth[:, 6:9] / 4096, frames[:, 9:13]
    push, norm = a - u * 4096, lambda vectors: np.linalg.norm(vectors, axis=1)
    image = stream.pixels[19::20].repeat(5, axis=0).reshape(-1, 4, 4) * 16.0
    quadrants = image.reshape(-1, 2, 2, 2, 2).mean(axis=(2, 4)).reshape(-1, 4)
    expected = {
        "w_across": norm(w[:, 1:]),
        "u_across": norm(u[:, 1:]) * 4096,
        "tilt_rate": norm(np.cross(w, u)),
        "level_acceleration": norm(np.cross(push, u)),
        "w_cross_u": np.cross(w, u)[:, 0],
        "l_cross_u": np.cross(push, u)[:, 0],
        "l_cross_w": np.cross(push, w)[:, 0] / 4096,
        "w_dot_u_across": np.vecdot(w[:, 1:], u[:, 1:]),
        "w_dot_u": np.vecdot(w, u),
        "l_dot_u_across": np.vecdot(push[:, 1:], u[:, 1:]),
        "l_dot_u": np.vecdot(push, u),
        "l_dot_w_across": np.vecdot(push[:, 1:], w[:, 1:]) / 4096,
        "lx": push[:, 0],
        "w_along": w[:, 0],
        **{f"row{i}": image[:, i].mean(axis=1) for i in range(4)},
        **{f"column{i}": image[:, :, i].mean(axis=1) for i in range(4)},
        **{f"quadrant{i}": quadrants[:, i] for i in range(4)},
    }
    for name, values in expected.items():
        assert frames[:, CHANNELS.index(name)] == pytest.approx(values, abs=3), name
    assert frames[:, :3] == pytest.approx(stream.imu[:, :3].reshape(-1, 4, 3).mean(axis=1), abs=0.5)
    assert Rotation.from_quat(q, scalar_first=True).inv().apply([0, 0, 1])[5:] == pytest.approx(
        frames[5:, 6:9] / 4096, abs=0.03
    )


def test_a_mirrored_right_wrist_equals_the_left():
    (left,) = Recipe("set", "thesis", True, True).streams(synthetic.recording(4))
    flipped = left.pixels.reshape(-1, 4, 4)[:, :, ::-1].reshape(-1, 16)
    right = Stream(to_counts(left.imu * [-1, 1, 1, 1, -1, -1]), left.field * [-1, 1, 1], flipped, mirrored=True)
    assert (frames_of(right) == frames_of(left)).all()


def difference(one, other):
    """Between two sets' mean features, as a share of the spread within one. Rounding moves a stroke's ends a little."""
    return np.abs(one.mean(axis=0) - other.mean(axis=0)).mean() / one.std(axis=0).mean()


def test_a_turn_round_the_wrist_leaves_a_sets_default_features(unseen):
    recipe = Recipe("set", "default")
    (stream,) = recipe.streams(unseen[0].recording)
    assert difference(extract(recipe, stream).features, extract(recipe, turned(stream, 0, 137)).features) < 0.25


@pytest.mark.parametrize(("channels", "signs"), [(UPSIDE_DOWN, [-1, -1, 1] * 2), (MIRRORED, [-1, 1, 1, 1, -1, -1])])
@pytest.mark.parametrize("version", [1, 2])
def test_negating_frames_or_features_equals_wearing_the_band_the_other_way(unseen, channels, signs, version):
    recipe = Recipe("set", "default", version=version)
    (stream,) = recipe.streams(unseen[0].recording)
    other = Stream(to_counts(stream.imu * signs))
    cells = array("H", (frames_of(stream) + ZERO16).astype(np.uint16).tobytes())
    negate(cells, len(cells) // len(CHANNELS), channels)
    heading_free = [at for at, name in enumerate(CHANNELS) if name not in ("qw", "qx", "qy", "qz")]
    negated = np.reshape(cells, (-1, len(CHANNELS))) - float(ZERO16)
    assert negated[:, heading_free] == pytest.approx(frames_of(other)[:, heading_free], abs=25)
    straight, expected = (extract(recipe, copy).features for copy in (stream, other))
    assert difference(straight @ reflection(recipe, channels), expected) < 0.25 < difference(straight, expected)
