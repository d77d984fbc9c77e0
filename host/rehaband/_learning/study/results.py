"""The results of a study. Accuracies and other shares are from 0 to 1."""

from dataclasses import dataclass

from .significance import Comparison


@dataclass(frozen=True)
class Accuracy:
    """The accuracy of one run, for each person and across them.

    `spread` is the standard deviation, and None for one person. `published` is Lui's figure, where there is one.
    """

    name: str
    mean: float
    spread: float | None
    people: dict[str, float]
    published: float | None


@dataclass(frozen=True)
class Findings:
    """The results of one split. `confusion[classifier][i][j]` counts examples of `labels[i]` taken for `labels[j]`."""

    classifiers: list[Accuracy]
    confusion: dict[str, list[list[int]]]
    sensors: list[Accuracy]
    learning_curve: list[Accuracy]  # named by the number of rounds, fifths of a set, or people
    after_pca: Accuracy


@dataclass(frozen=True)
class Study:
    """What `study` found, and the files that it wrote.

    `splits` has "personal" and "unseen", as far as the data allows. `notes` say what it did not allow.
    """

    page: str
    json: str
    unit: str
    labels: list[str]
    people: list[str]
    examples: int
    features: int
    simulated: bool
    seed: int
    splits: dict[str, Findings]
    components: int  # principal components that hold 99.5 % of the variance
    explained_variance: list[float]  # by the first 1, 2, ... components
    tests: list[Comparison]
    notes: list[str]
