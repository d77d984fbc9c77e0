"""Tests differences for significance as the thesis does (section 4.3.2), on one accuracy a person."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import stats

LEVEL = 0.05
FEWEST_PEOPLE = 3  # Shapiro-Wilk needs as many


@dataclass(frozen=True)
class Comparison:
    """The result of one statistical test.

    `difference` is the first's mean less the second's. `p_holm` allows for the number of pairs compared.
    """

    question: str
    test: str
    normality_p: float | None  # Shapiro-Wilk's; None if the values do not vary
    statistic: float | None
    p: float
    p_holm: float | None = None
    difference: float | None = None


def compare_pair(question: str, first: Sequence[float], second: Sequence[float]) -> Comparison:
    """Compare two runs by a paired t-test if the differences look normal, or else by Wilcoxon's signed ranks."""
    differences = np.subtract(first, second).round(12)  # so that equal differences tie
    if not differences.any():
        return Comparison(question, "none: all equal", None, None, 1.0, difference=0.0)
    normality = _normality(differences)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # on ties and small samples
        if normality is not None and normality >= LEVEL:
            test, result = "paired t-test", stats.ttest_1samp(differences, 0)
        else:
            test, result = "Wilcoxon", stats.wilcoxon(differences)
    figures = float(result.statistic), float(result.pvalue)
    return Comparison(question, test, normality, *figures, difference=float(differences.mean()))


def compare_many(question: str, groups: Sequence[Sequence[float]]) -> Comparison:
    """Compare several runs by one-way ANOVA if the residuals look normal, or else by Kruskal-Wallis."""
    values = np.array(groups)
    if not np.ptp(values):
        return Comparison(question, "none: all equal", None, None, 1.0)
    normality = _normality((values - values.mean(axis=1, keepdims=True)).round(12).ravel())
    is_normal = normality is not None and normality >= LEVEL
    test, result = ("ANOVA", stats.f_oneway(*values)) if is_normal else ("Kruskal-Wallis", stats.kruskal(*values))
    return Comparison(question, test, normality, float(result.statistic), float(result.pvalue))


def with_holm(pairs: Sequence[Comparison]) -> list[Comparison]:
    """Add to each comparison its p-value adjusted by Holm's method."""
    p = np.array([one.p for one in pairs])
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return [replace(one, p_holm=float(value)) for one, value in zip(pairs, adjusted, strict=True)]


def _normality(values: NDArray[np.float64]) -> float | None:
    return float(stats.shapiro(values).pvalue) if np.ptp(values) else None
