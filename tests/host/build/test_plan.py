import pytest
from hypothesis import given
from hypothesis import strategies as st

from rehaband import RehabandError
from rehaband._learning.plan import read_plan

LABELS = ["abduction", "élévation_avant", "other"]
PLAN = """\
version = 1

[[exercise]]
name = "abduction"
sets = 3
repetitions = 10

[[exercise]]
name = "élévation_avant"
sets = 1
repetitions = 15
"""


def read(tmp_path, content):
    (tmp_path / "plan.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_plan(tmp_path / "plan.toml", LABELS)


@pytest.mark.parametrize(
    "saved",
    [
        PLAN,
        PLAN.encode("utf-8-sig"),
        PLAN.encode("utf-16"),
        PLAN.encode("cp1252"),
        PLAN.replace("\n", "\r\n"),
        PLAN.replace("version = 1", "").replace("repetitions", "Reps").replace("[[exercise]]", "[[Exercise]]"),
        PLAN.replace("élévation_avant", "E\u0301lévation avant"),
        PLAN.replace("= 1\n", '= "1"\n').replace("= 10", "= 10.0"),
    ],
    ids=range(8),
)
def test_plans_as_people_save_them(tmp_path, saved):
    assert read(tmp_path, saved) == {"abduction": (3, 10), "élévation_avant": (1, 15)}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (PLAN, "", "is empty"),
        ("version = 1", "version = 2", "Upgrade"),
        ("sets = 3", "sets = 0", "exercise 1: sets must be a whole number from 1 to 99"),
        ("sets = 1", "sets = true", "exercise 2: sets must be"),
        ("sets = 3", "set = 3", "exercise 1: sets is missing, and set is not a known key. Write each as"),
        ("= 15", '= "1.000"', "exercise 2: repetitions must be a whole number from 1 to 999"),
        ("= 15", "= 15\nreps = 12", "exercise 2: reps is not a known key"),
        ("version = 1", "version = 2\nweekdays = 5", "plan.toml has version 2"),
        (PLAN, '[exercise]\nname = "abduction"', "exercise must be a list. Write each as"),
        (PLAN, PLAN.replace("version = 1", "") * 17, "has 34 exercises, and a band holds 32"),
        ('"abduction"', '"other"', "knows no exercise named 'other'. It knows abduction, élévation_avant"),
        ("élévation_avant", "Abduction", "there twice"),
        ("[[exercise]]", "[[exercises]]", "exercises is not a list of exercises"),
        ('"abduction"', "abduction", "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_plans(tmp_path, old, new, cause):
    with pytest.raises(RehabandError, match=cause):
        read(tmp_path, PLAN.replace(old, new))


@given(at=st.integers(0, len(PLAN)), junk=st.binary(max_size=6))
def test_any_damage_gives_a_plan_or_a_clean_error(tmp_path, at, junk):
    try:
        plan = read(tmp_path, PLAN.encode()[:at] + junk + PLAN.encode()[at + 1 :])
    except RehabandError as error:
        assert "plan.toml" in str(error)
    else:
        assert plan.keys() <= set(LABELS)
