"""The simulated arm on a body that walks, rides, turns and sways, with three sensors. It says nothing about people."""

import numpy as np
from scipy.spatial.transform import Rotation

import rehaband
from rehaband._simulation.body.people import make_person, minimum_jerk
from rehaband._simulation.body.skeleton import JOINTS, Placement, torso_attitude

STEP_S = 1e-3  # of the differences that give rate and acceleration


def repeats(t_s, count=10, stroke_s=1.2, hold_s=0.6):
    """From 0 to 1 and back, after 2 s of rest."""
    cycles, into_s = np.divmod(t_s - 2, 2 * (stroke_s + hold_s))
    shape = minimum_jerk(into_s / stroke_s) - minimum_jerk((into_s - stroke_s - hold_s) / stroke_s)
    return shape * ((cycles >= 0) & (cycles < count))


def exercise(start=None, by=None, **timing):
    """Joint angles in degrees by name: where each starts, and by how much it moves."""
    first, change = (np.radians([(angles or {}).get(name, 0) for name in JOINTS]) for angles in (start, by))
    return lambda t_s: first + np.outer(repeats(t_s, **timing), change)


def trembling(joints, rate_hz, size_deg=5):
    """At the elbow; twice that in pronation, and half at the shoulder."""
    sizes = np.radians(size_deg) * np.array([0, 0.5, 0.5, 0.5, 1, 2])
    return lambda t_s: joints(t_s) + sizes * wave(t_s[:, None], rate_hz, np.arange(len(JOINTS)))


def wave(t_s, rate_hz, phase=0.0):
    return np.sin(2 * np.pi * rate_hz * t_s + phase)


def rumble(t_s, lowest_hz, highest_hz, seed, power=0):
    """Uneven motion with a root mean square of 1; with a `power` of 2, that is its acceleration's."""
    random = np.random.default_rng(seed)
    rates_hz, phases = np.geomspace(lowest_hz, highest_hz, 8) * random.uniform(0.9, 1.1, 8), random.uniform(0, 7, 8)
    return (wave(t_s[:, None], rates_hz, phases) / (2 * np.pi * rates_hz) ** power).sum(axis=1) / 2


# A body gives its hips' position in metres, and its yaw, pitch and roll in degrees.
def seated(t_s):
    return [0 * t_s] * 3, [0 * t_s] * 3


def walking(t_s):
    """At 1.2 m/s, round a room."""
    heading = t_s / 3
    round_m = (3.6 + 0.03 * wave(t_s, 0.9)) * np.exp(1j * (heading + 0.005 * wave(t_s, 1.8)))
    angles = np.degrees(heading) + 7 * wave(t_s, 0.9, 1), 2 * wave(t_s, 1.8), 3 * wave(t_s, 0.9, 2)
    return [round_m.real, round_m.imag, 0.025 * wave(t_s, 1.8, 1)], angles


def riding(t_s):
    """Bends and braking of 1 m/s2, and bumps of as much."""
    bumps = [size * rumble(t_s, 0.5, 8, seed, 2) for seed, size in enumerate((0.4, 0.4, 1))]
    position = [rumble(t_s, 0.03, 0.3, 4, 2) + bumps[0], rumble(t_s, 0.03, 0.3, 5, 2) + bumps[1], bumps[2]]
    return position, [60 * rumble(t_s, 0.01, 0.06, 6), 1.5 * rumble(t_s, 0.1, 2, 7), 1.5 * rumble(t_s, 0.1, 2, 8)]


def turning(t_s):
    """On the spot, by 120 degrees and back."""
    return [0 * t_s] * 3, [120 * repeats(t_s, np.inf, 1.5), rumble(t_s, 0.2, 1, 1), rumble(t_s, 0.2, 1, 2)]


def swaying(t_s):
    """From the hips, over 20 degrees forwards and 16 sideways."""
    return [0 * t_s] * 3, [0 * t_s, 10 * wave(t_s, 0.3), 8 * wave(t_s, 0.22)]


def leaning(t_s):
    """Forwards from the hips by 35 degrees, and up again."""
    return [0 * t_s] * 3, [0 * t_s, -35 * repeats(t_s, np.inf, 1.5), 0 * t_s]


def wear(joints, body=seated, seconds=40, seed=0, rate_hz=50):
    """A recording for each place. Each sensor is turned at random, with noise, and biases of 0.02 g and 1 deg/s."""
    random = np.random.default_rng(seed)
    skeleton = make_person(random, 0, 0).skeleton
    t_s = np.arange(round(seconds * rate_hz)) / rate_hz
    moments = (_placed(skeleton, joints, body, t_s + step_s) for step_s in (-STEP_S, 0, STEP_S))
    recordings = {}
    for name, before, now, after in zip(("wrist", "upper-arm", "shoulder"), *moments, strict=True):
        push_g = (before.position_m - 2 * now.position_m + after.position_m) / STEP_S**2 / 9.80665 + [0, 0, 1]
        turn = before.attitude.swapaxes(1, 2) @ after.attitude
        gyro_dps = np.degrees((turn - turn.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / (4 * STEP_S))
        mounting = Rotation.from_quat(random.normal(size=4)).as_matrix()
        accel_g, gyro_dps = (
            values @ mounting + random.normal(0, bias, 3) + random.normal(0, noise, values.shape)
            for values, bias, noise in (
                (np.einsum("ni,nij->nj", push_g, now.attitude), 0.02, 0.004),
                (gyro_dps, 1, 0.1),
            )
        )
        recordings[name] = rehaband.Recording(t_s=t_s, accel_g=accel_g, gyro_dps=gyro_dps, name=name)
    return recordings


def _placed(skeleton, joints, body, t_s):
    angles, (position_m, turns_deg) = joints(t_s), body(t_s)
    torso = torso_attitude(angles)
    shoulder = Placement(torso @ (skeleton.shoulder_m + np.array([0.03, 0, 0.04])), torso)
    turn = Rotation.from_euler("ZXY", np.column_stack(turns_deg), degrees=True).as_matrix()
    return [
        Placement(np.column_stack(position_m) + np.einsum("nij,nj->ni", turn, one.position_m), turn @ one.attitude)
        for one in (*skeleton.place(angles)[:2], shoulder)
    ]
