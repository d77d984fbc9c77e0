import pytest

from tests.support import bands

PROTOCOL = """\
version = 1
title = "At the <b>table</b>"
kind = "motion"
rounds = 3
ready_s = 1

[[exercise]]
name = "lift"
instruction = "<img src=x onerror=alert(1)> Lift it."

[[exercise]]
name = "lower"
after = "lift"

[[exercise]]
name = "turn, élan"
"""


def logged(virtual, model, stream):
    """Flash, perform, and read the journal's motions."""
    return [entry.bout.label for entry in bands.wear(virtual, model, stream) if entry.bout]


@pytest.fixture
def protocol(tmp_path):
    (tmp_path / "table.toml").write_text(PROTOCOL, encoding="utf-8")
    return tmp_path / "table.toml"
