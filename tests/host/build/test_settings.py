import pytest
from hypothesis import given
from hypothesis import strategies as st

import rehaband
from rehaband import RehabandError
from rehaband._build.settings import Settings, read_plan
from rehaband._device.link import Link
from rehaband._device.slots import installed_settings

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
        ("sets = 3", "set = 3", "set is not a known key"),
        ('"abduction"', '"other"', "knows no exercise named 'other'. It knows abduction, élévation_avant"),
        ("élévation_avant", "Abduction", "there twice"),
        ("[[exercise]]", "[[exercises]]", "exercises is not a list of exercises"),
        ('"abduction"', "abduction", "not valid TOML"),
    ],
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


@pytest.mark.parametrize("patient", ["a\nb", " a", "x" * 65])
def test_bad_patient_ids(model, patient):
    with pytest.raises(RehabandError, match="short pseudonym"):
        rehaband.flash(model, port="no such port", patient=patient)


def test_a_new_model_keeps_the_wearer_and_a_new_patient_starts_afresh(virtual, model, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN.replace("élévation_avant", "pendulum"))
    patient = "Zoë \"'\\"

    def after(**options):
        rehaband.flash(model, port=virtual.port, **options)
        with Link(virtual.port) as link:
            return installed_settings(link)[0]

    first = after(patient=patient, side="right", affected=False, plan=tmp_path / "plan.toml")
    assert first == Settings("right", False, patient, {"abduction": (3, 10), "pendulum": (1, 15)})
    assert after() == first
    assert after(patient="B") == Settings(patient="B")
