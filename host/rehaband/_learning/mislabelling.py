"""Warns of a wearer's recordings that do not look like the exercises that they are labelled as."""

from collections import Counter

import numpy as np

from .._band.kernels.frames import MIRRORED, UPSIDE_DOWN
from .._io.dataset import OTHER
from .._progress import notes
from .examples import Examples
from .gate import reflection
from .model import Design

_PLAINLY = 0.7  # of a recording's examples
_FARTHEST = {"repetition": 90, "window": 120, "motion": 180}  # from every exercise, by the gate; its own lie near 25


def note_mislabelled(design: Design, examples: Examples) -> None:
    """Note each recording of a known exercise that the model takes for another one, or for none."""
    known = examples.recorded & np.isin(examples.label, [label for label in design.labels if label != OTHER])
    for piece in np.unique(examples.piece[known]):
        own = examples.where(known & (examples.piece == piece))
        label, name = own.label[0], own.name[0]
        guess, votes = Counter(design.label_of_rows(design.scores(own.features).argmax(axis=1))).most_common(1)[0]
        as_worn, reversed_ = _distances(design, own)
        if as_worn > _FARTHEST[design.recipe.example]:
            fix = "its side, and which way up the band was" if reversed_ < as_worn / 2 else "its label"
            notes.warning(
                "%s is labelled %s, but looks like no exercise of this model. Check %s. "
                "If it is not that exercise, adapt again without it, or the band will log such movement as one.",
                name,
                label,
                fix,
            )
        elif guess != label and votes >= _PLAINLY * len(own.label):
            notes.warning(
                "%s is labelled %s, but looks like %s. If the label or the side is wrong, adapt again.",
                name,
                label,
                guess,
            )


def _distances(design: Design, own: Examples) -> tuple[float, float]:
    """Return the median distance to the nearest exercise: as the band was worn, and with its x axis reversed."""
    gate, found = design.gate, []
    for channels in (0, MIRRORED, UPSIDE_DOWN):
        points = gate.project(own.gate_features @ reflection(design.recipe, channels))
        found.append(float(np.median(np.sum((points[:, None] - gate.exercises) ** 2, axis=2).min(axis=1))))
    return found[0], min(found[1:])
