"""Generated scorers against scikit-learn's own answers."""

import re
import subprocess
from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression, RidgeClassifier, SGDClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

from _rehaband_codegen.gate import GateModel
from _rehaband_codegen.linear import ConversionError, LinearModel, from_estimator
from _rehaband_codegen.source import float_source, model_source
from _rehaband_codegen.table import build_table
from rehaband._band.kernels import ZERO32
from rehaband._build.boards import load_board
from rehaband._build.compiler import compile_source
from rehaband._device.identity import Identity
from rehaband._learning.recipe import Recipe
from rehaband._runtime.native import NATIVE
from tests.support.bands import write_firmware
from tests.support.checked import CheckedFirmware


def clusters(classes, features, seed=0, per_class=60):
    """Integer features whose spreads span five orders of magnitude."""
    random = np.random.default_rng(seed)
    y = np.repeat(np.arange(classes), per_class)
    x = random.normal(size=(classes, features))[y] + random.normal(size=(len(y), features))
    return (x * 10 ** random.uniform(0.5, 5.5, features) + random.normal(0, 1e6, features)).round(), y


def lda():
    return make_pipeline(StandardScaler(), LinearDiscriminantAnalysis("lsqr", 0.05))


def any_linear(rows, features):
    ones = np.ones(features)
    return LinearModel(ones, ones, ones, np.random.default_rng(0).normal(size=(rows, features)), np.zeros(rows))


def names_of(linear):
    return [f"x{number}" for number in range(len(linear.mean))]


def source_of(linear, gate_size=(3, 4)):
    labels = [f"class {number}" for number in range(linear.class_count)]
    names = names_of(linear)
    centres = np.zeros((linear.class_count, gate_size[0]))
    gate = GateModel(any_linear(*gate_size), 1, centres, centres)
    recipe = Recipe("set", "default").arguments()
    return model_source(
        "0" * 16, labels, range(len(labels)), recipe, names, build_table(linear), gate, names_of(gate.projection)
    )


def run(linear, x, firmware=NATIVE):
    """Best rows, scores and confidences from the generated source."""
    model = firmware.run(source_of(linear))["MODEL"]
    results = []
    for row in x:
        best = model.scorer.score(array("i", (row + ZERO32).astype(int).tolist()))
        results.append((best, np.array(model.scorer.scores) - ZERO32, model.confidence(best)))
    best, scores, confidence = map(np.array, zip(*results, strict=True))
    return best, scores / 2.0**model.scorer.fraction_bits, confidence / 1000


@pytest.mark.parametrize("classes", [2, 3, 24])
@pytest.mark.parametrize(
    "classifier",
    [
        LinearDiscriminantAnalysis(),
        LogisticRegression(),
        LinearSVC(),
        RidgeClassifier(),
        SGDClassifier(random_state=0),
    ],
    ids=lambda classifier: type(classifier).__name__,
)
def test_scores_stay_within_the_stated_bound(classifier, classes):
    x, y = clusters(classes, 12)
    fitted = make_pipeline(StandardScaler(), classifier).fit(x, y)
    linear = from_estimator(fitted, x)
    best, scores, _ = run(linear, x)
    exact = fitted.decision_function(x).reshape(len(x), -1)
    bound = build_table(linear).error_bound
    assert np.abs(scores[:, -exact.shape[1] :] - exact).max() <= bound < 0.02 * np.abs(exact).max()
    assert (best == fitted.predict(x)).mean() >= 0.995


@given(st.integers(0, 999), st.integers(2, 9), st.integers(1, 40))
def test_the_bound_holds_out_to_the_clamps_and_nothing_overflows_beyond(seed, classes, features):
    x, y = clusters(classes, features, seed, 20)
    fitted = lda().fit(x, y)
    linear = from_estimator(fitted, x)
    signs = np.vstack([np.sign(linear.weights), -np.sign(linear.weights)])
    corners = np.round(linear.mean) + signs * np.floor(linear.reach)
    exact = fitted.decision_function(corners).reshape(len(corners), -1)
    assert np.abs(run(linear, corners)[1][:, -exact.shape[1] :] - exact).max() <= build_table(linear).error_bound

    checked = CheckedFirmware()
    run(linear, signs * (2**29 - 1), checked)
    assert checked.boxed == []


@pytest.mark.parametrize("classes", [2, 5])
def test_the_confidence_is_the_posterior(classes):
    x, y = clusters(classes, 2, seed=3)
    fitted = lda().fit(x, y)
    _, scores, confidence = run(from_estimator(fitted, x), x)
    assert confidence == pytest.approx(softmax(scores, axis=1).max(axis=1), abs=0.004)
    assert confidence == pytest.approx(fitted.predict_proba(x).max(axis=1), abs=0.01)
    assert confidence.min() < 0.6 < 0.9 < confidence.max()


@pytest.mark.parametrize("classes", [2, 3])
def test_a_pipeline_with_a_large_mean_and_a_constant_feature(classes):
    random = np.random.default_rng(1)
    y = np.repeat(np.arange(classes), 200)
    measured = np.column_stack([1000 + 0.01 * random.normal(y * 2), random.normal(y), np.full(len(y), 7)])
    x = (measured * 2**14).round()  # as the band would hold them
    fitted = lda().fit(x, y)
    linear = from_estimator(fitted, x)
    stock = float_source(list(range(classes)), linear)
    assert not re.search(r"\b(nan|inf)\b", stock + source_of(linear))
    assert (run(linear, x)[0] == fitted.predict(x)).all()

    names = {}
    exec(stock, names)
    assert isinstance(names["score"]([0.0] * 3), list) == (classes > 2)
    assert names["score"](np.zeros(3, np.float32)).__repr__().count("float32") >= 1
    assert [names["predict"](row) for row in x.astype(np.float32)] == fitted.predict(x).tolist()


def test_features_between_0_and_1_are_not_truncated():
    random = np.random.default_rng(2)
    y = np.repeat(np.arange(3), 100)
    x = (random.normal(0.002254 * (1 + y[:, None]), 0.0005, (300, 4)).clip(0, 1) * 2**14).round()
    fitted = lda().fit(x, y)
    assert (run(from_estimator(fitted, x), x)[0] == fitted.predict(x)).all()


def test_600_features_convert_and_2000_are_refused():
    x, y = clusters(3, 600)
    fitted = lda().fit(x, y)
    linear = from_estimator(fitted, x)
    assert (run(linear, x)[0] == fitted.predict(x)).all()
    names = {}
    exec(float_source([0, 1, 2], linear), names)
    assert names["predict"](x[-1]) == 2

    x, y = clusters(2, 2000, per_class=5)
    with pytest.raises(ConversionError, match="2000 features"):
        from_estimator(make_pipeline(StandardScaler(), RidgeClassifier()).fit(x, y), x)


@pytest.mark.parametrize("features", [154, 600])
def test_the_largest_model_that_a_pico_takes_loads_in_150_kb(micropython, model, tmp_path, features):
    board = load_board("pico")
    rows = board.most_weights // features
    linear = any_linear(rows, features)

    def run_micropython(code):
        command = [*micropython.command, "-X", "heapsize=150K", "-c", code]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    mpy = int(run_micropython("import sys; print(sys.implementation._mpy)"))
    if not (architecture := Identity("", (0, 0), "", mpy, "").architecture):
        pytest.skip("this MicroPython has no native emitter")
    write_firmware(tmp_path, model, board, architecture)
    source = source_of(linear, (20, 180))
    (tmp_path / "model.mpy").write_bytes(compile_source(source, "model.py", None))
    assert int(run_micropython("from installed import MODEL; print(MODEL.scorer.rows)")) == rows


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (DecisionTreeClassifier(), "not a fitted linear"),
        (make_pipeline(StandardScaler(), SVC(kernel="linear")), "pairs of classes"),
        (make_pipeline(PCA(), LinearDiscriminantAnalysis()), "StandardScaler only"),
    ],
)
def test_what_is_not_a_linear_scorer_is_refused(estimator, cause):
    x, y = clusters(3, 4)
    with pytest.raises(ConversionError, match=cause):
        from_estimator(estimator.fit(x, y), x)


def test_a_nan_weight_is_refused():
    x, y = clusters(3, 4)
    fitted = lda().fit(x, y)
    fitted[-1].coef_[0, 0] = np.nan
    with pytest.raises(ConversionError, match="not a number"):
        from_estimator(fitted, x)
