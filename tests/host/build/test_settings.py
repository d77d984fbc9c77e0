import pytest

import rehaband
from rehaband import RehabandError
from rehaband._build.settings import Settings
from rehaband._device.link import Link
from rehaband._device.slots import installed_settings
from rehaband._learning.plan import Goal

PLAN = """\
[[exercise]]
name = "abduction"
sets = 3
repetitions = 10
hold_s = 20

[[exercise]]
name = "pendulum"
sets = 1
repetitions = 15
"""


@pytest.mark.parametrize("patient", ["a\nb", " a", "x" * 65])
def test_bad_patient_ids(model, patient):
    with pytest.raises(RehabandError, match="short pseudonym"):
        rehaband.flash(model, port="no such port", patient=patient)


def test_a_new_model_keeps_the_wearer_and_a_new_patient_starts_afresh(virtual, model, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    patient = "Zoë \"'\\"

    def after(**options):
        rehaband.flash(model, port=virtual.port, **options)
        with Link(virtual.port) as link:
            return installed_settings(link)[0]

    first = after(patient=patient, side="right", affected=False, plan=tmp_path / "plan.toml")
    assert first == Settings("right", False, patient, {"abduction": Goal(3, 10, 20), "pendulum": Goal(1, 15)})
    assert after() == first
    assert after(patient="B") == Settings(patient="B")
