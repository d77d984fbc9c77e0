import json
import re
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import rehaband
from rehaband import RehabandError
from rehaband._learning.examples import collect
from rehaband._learning.recipe import Recipe
from rehaband._learning.study import splits
from rehaband._learning.study.page import render
from rehaband._learning.study.significance import Comparison, compare_many, compare_pair, with_holm
from tests.support import synthetic

MARKUP = '"><script>alert(1)</script>'


@pytest.fixture(scope="module")
def entries():
    """Three people and three rounds. Two labels are one movement, so that there are errors to count."""
    return [
        rehaband.Entry(recording=synthetic.recording(kind, take, 3), label=label, subject=f"{take % 3}{MARKUP}")
        for label, kind, takes in (("a", 0, range(9)), (MARKUP, 0, range(9, 18)), ("c", 1, range(9)))
        for take in takes
    ]


@pytest.fixture(scope="module")
def result(entries, tmp_path_factory):
    return rehaband.study(entries, tmp_path_factory.mktemp("study") / "study.html", jobs=1)


def test_the_figures_are_scikit_learns(entries, result):
    examples = collect(entries, Recipe("motion", "thesis", True, True), varied=False)
    nearest = make_pipeline(StandardScaler(), KNeighborsClassifier(1))
    shares = cross_val_score(nearest, examples.features, examples.label, groups=examples.subject, cv=LeaveOneGroupOut())
    found = next(one for one in result.splits["unseen"].classifiers if one.name == "1-NN")
    assert list(found.people.values()) == pytest.approx(shares)
    assert (found.mean, found.spread) == pytest.approx((shares.mean(), shares.std(ddof=1)))
    assert np.trace(result.splits["unseen"].confusion["1-NN"]) == round(27 * found.mean) < 27
    assert result.components == PCA(0.995).fit(StandardScaler().fit_transform(examples.features)).n_components_


def test_it_has_every_part(result):
    assert (result.unit, result.features, result.simulated, result.notes) == ("motion", 154, False, [])
    for found in result.splits.values():
        assert {int(np.sum(counts)) for counts in found.confusion.values()} == {27}
        assert {"without thermal", "without magnetometer", "gyroscope alone"} < {one.name for one in found.sensors}
        assert [one.name for one in found.learning_curve] == ["1", "2"]
    assert result.splits["personal"].classifiers[0].published == 0.9355
    assert json.loads(Path(result.json).read_text()) == {"format": "rehaband-study", "version": 1, **asdict(result)}


def test_the_page_is_offline_and_escapes_users_text(result):
    page = Path(result.page).read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert not re.search(r"<script|https?:|src=|href=|url\(|\bnan\b", page)


def test_the_charts_put_each_figure_at_its_value(result):
    page = render(replace(result, simulated=True, notes=["A caveat."]))
    assert re.findall(r'role="note"[^>]*>(\w+ \w+)', page) == ["Simulated data", "A caveat"]
    curves = [[point.mean for point in found.learning_curve] for found in result.splits.values()]
    drawn = re.findall(r'<polyline class="curve" points="([^"]*)"', page)
    for points, shares in zip(drawn, [*curves, [0, *result.explained_variance]], strict=True):
        x, y = np.array([point.split(",") for point in points.split()], float).T
        assert x == pytest.approx(100 * (np.arange(len(shares)) + 0.5) / len(shares), abs=0.01)
        assert 100 - y == pytest.approx(100 * np.array(shares), abs=0.06)  # y runs down from the top
    shares = [share for found in result.splits.values() for one in found.classifiers for share in one.people.values()]
    dots = re.findall(r'<circle cx="([\d.]+)%" cy="15"', page)[: len(shares)]
    assert np.array(dots, float) == pytest.approx(100 * np.array(shares), abs=0.01)


@pytest.mark.parametrize("unit", ["set", "motion"])
def test_no_fold_trains_on_what_it_tests(unit):
    entries = synthetic.entries("ab", 6, seconds=22 if unit == "set" else 2, sensors=False)
    examples = collect([replace(one, subject=str(at % 2)) for at, one in enumerate(entries)], Recipe(unit, "thesis"))
    recorded = examples.where(examples.recorded)
    own = [(examples, splits.personal(examples, unit))]
    own += [(recorded, folds) for folds in splits.by_own_data(recorded, unit).values()]
    assert len(own) == (5 if unit == "set" else 3)
    for some, folds in own:
        for training, testing in (fold for person in folds.values() for fold in person):
            (first, end), (tested_first, tested_end) = some.spans[training].T, some.spans[testing].T[:, :, None]
            is_same = some.piece[training] == some.piece[testing, None]
            assert not (is_same & (unit == "motion" or (first < tested_end) & (end > tested_first))).any()
    for folds in (splits.unseen(examples), *splits.by_people(examples).values()):
        assert all(person not in examples.subject[training] for person, [(training, _)] in folds.items())


def test_shapiro_wilk_chooses_the_test():
    base = np.linspace(0.5, 0.8, 10)
    normal, skewed = base + stats.norm.ppf(np.linspace(0.05, 0.95, 10), 0.01, 0.02), base + 0.3 * 0.2 ** np.arange(10)
    assert compare_pair("", normal, base).p == pytest.approx(stats.ttest_rel(normal, base).pvalue)
    assert compare_pair("", skewed, base).p == pytest.approx(2 / 2**10)  # ten of ten signs agree
    assert compare_pair("", base, base).p == compare_many("", [[1.0] * 3] * 2).p == 1
    assert compare_many("", [normal - base, normal - base + 0.01]).test == "ANOVA"
    assert compare_many("", [skewed - base, skewed - base + 0.01]).test == "Kruskal-Wallis"
    adjusted = with_holm([Comparison("", "", None, None, p) for p in (0.04, 0.01, 0.03)])
    assert [one.p_holm for one in adjusted] == pytest.approx([0.06, 0.03, 0.06])


def test_bad_input(entries, tmp_path):
    (tmp_path / "model.json").write_text("{}")
    for given, name, cause in (
        (entries, "study.json", "ends in .html"),
        (entries, "model.html", "would replace"),
        ([], "study.html", "No recordings"),
        (entries[:2], "study.html", "one label only"),
        (entries[::9], "study.html", "too little data"),
    ):
        with pytest.raises(RehabandError, match=cause):
            rehaband.study(given, tmp_path / name, jobs=1)
    assert [file.name for file in tmp_path.iterdir()] == ["model.json"]
