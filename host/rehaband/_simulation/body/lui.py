"""The 24 motions of Lui's protocol (2019, table 4.1), each as a first and a last posture."""

import numpy as np

from .skeleton import Array, Skeleton

TABLE_HEIGHT_M, TABLE_EDGE_M = 0.25, 0.2  # above the seat, and in front of its middle

_CENTRE_M = np.array([0.0, 0.27, TABLE_HEIGHT_M + 0.04])
_MARKER_M = 0.35
_MARKER_DEGREES = (170, 130, 90, 50, 10)  # from the person's left to their right
_EASY_REACH = 0.93  # of the arm's length; beyond it, the torso leans
_DOWN_AND_OUT = (-0.6, -0.2, -1.0)


def motions(skeleton: Skeleton) -> dict[str, tuple[Array, float]]:
    """For each label: the two postures, a row each, and the usual seconds between them."""

    def angles(*degrees: float) -> Array:
        return np.radians([0, *degrees])

    def at(point: tuple[float, ...], pronation: float, elbow: tuple[float, ...] = _DOWN_AND_OUT) -> Array:
        return skeleton.reaching(skeleton.size * np.array(point), elbow, np.radians(pronation))

    def on_table(point: Array, pronation: float) -> Array:
        lean, furthest = 0.0, _EASY_REACH * (skeleton.upper_arm_m + skeleton.forearm_m)
        side, _, height = skeleton.shoulder_m
        while lean < 0.6 and np.linalg.norm(point - [side, height * np.sin(lean), height * np.cos(lean)]) > furthest:
            lean += 0.01
        return skeleton.reaching(point, _DOWN_AND_OUT, np.radians(pronation), lean)

    ahead = np.array([-0.15, 0.35, TABLE_HEIGHT_M + 0.03])
    palm_down, palm_up, centre = on_table(ahead, 80), on_table(ahead, -80), on_table(_CENTRE_M, 60)
    hanging, shoulder = angles(0, 5, 0, 8, 0), at((0.08, 0.13, 0.5), 10, (-0.2, 0.6, -1))
    waist, neck = at((-0.05, 0.18, 0.17), 10, (-1, -0.3, -0.3)), at((-0.04, 0.16, 0.48), 0)
    table = {
        "bobath_handshake": (at((-0.03, 0.33, 0.3), 0), at((-0.03, 0.25, 0.98), 0, (-0.6, 1, 0)), 2.0),
        "straight_arm_press": (at((-0.26, 0.03, 0.1), 80, (-0.3, -1, 0)), angles(-3, 12, -10, 5, 80), 1.3),
        "horizontal_shoulder_extension": (shoulder, angles(0, 85, 0, 10, 0), 2.2),
        "elbow_to_nose": (shoulder, at((0.1, 0.06, 0.58), 10, (0, 1, 0.4)), 1.5),
        "touch_shoulder": (palm_down, shoulder, 1.5),
        "supinate": (palm_down, palm_up, 1.2),
        "pronate": (palm_up, palm_down, 1.2),
        "abduct_90": (hanging, angles(0, 90, 0, 8, 0), 1.7),
    }
    for number, angle in enumerate(np.radians(_MARKER_DEGREES), 1):
        marker = on_table(_CENTRE_M + _MARKER_M * np.array([np.cos(angle), np.sin(angle), 0]), 60)
        table |= {f"reach_{number}_out": (centre, marker, 1.2), f"reach_{number}_back": (marker, centre, 1.2)}
    table |= {
        "shoulder_flexion_180": (hanging, angles(170, 5, 0, 8, 0), 3.2),
        "hand_to_forehead": (palm_down, at((-0.06, 0.16, 0.68), -20, (-0.7, 0.5, -1)), 1.5),
        "elbow_flexion_90": (hanging, angles(0, 5, 0, 90, 0), 1.3),
        "pick_up_phone": (palm_down, at((-0.12, 0.1, 0.6), -30, (-0.2, 0.5, -1)), 1.6),
        "zip_up": (waist, neck, 1.5),
        "zip_down": (neck, waist, 1.5),
    }
    return {label: (np.array([first, last]), usual_s) for label, (first, last, usual_s) in table.items()}
