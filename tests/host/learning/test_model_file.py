import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rehaband
from rehaband import RehabandError
from rehaband._learning.model import design_of


def test_a_model_comes_back_the_same(model, model_file):
    loaded = rehaband.load_model(model_file)
    assert (loaded.id, loaded.labels) == (model.id, model.labels)
    assert design_of(loaded).source() == design_of(model).source()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: len(text) // 2], "not valid JSON"),
        (lambda text: "", "not valid JSON"),
        (lambda text: "[1, 2]", "not a Rehaband model"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "newer Rehaband"),
        (lambda text: text.replace('"version": 2', '"version": 1'), "damaged"),
        (lambda text: text.replace('"scorer": "linear"', '"scorer": "forest"'), "kind of classifier is not known"),
        (lambda text: text.replace('"feature_version": 2', '"feature_version": 3'), "of an unknown version"),
        (lambda text: text.replace('"fewest_frames": ', '"fewest_frames": 1', 1), "does not match its id"),
        (lambda text: text.replace('"scale"', '"scales"'), "'scale' is missing"),
        (lambda text: text.replace('"weights": [[', '"weights": [[NaN, '), "damaged"),
        (lambda text: text.replace('"labels": ["abduction"', '"labels": ["adduction"'), "does not match its id"),
    ],
)
def test_a_damaged_model_is_refused(model_file, tmp_path, change, cause):
    path = tmp_path / "model.json"
    path.write_text(change(model_file.read_text()))
    with pytest.raises(RehabandError, match=cause):
        rehaband.load_model(path)


@given(
    data=st.data(),
    value=st.recursive(st.none() | st.integers() | st.floats() | st.text(max_size=3), st.lists, max_leaves=4),
)
def test_any_value_in_any_key_gives_a_clean_error(model, model_file, tmp_path, data, value):
    content = json.loads(model_file.read_text())
    content[data.draw(st.sampled_from(sorted(content)))] = value
    (tmp_path / "model.json").write_text(json.dumps(content))
    try:
        loaded = rehaband.load_model(tmp_path / "model.json")
    except RehabandError:
        return
    assert loaded.id == model.id  # only a key that repeats what the others imply
