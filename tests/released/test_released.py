"""Every public name, argument, flag, route and JSON key of the release is still there. More may be added."""

from dataclasses import make_dataclass

import pytest
from typer.main import get_command

import rehaband
from rehaband._cli.app import app
from tests.released import surface
from tests.released.runs import Runs
from tests.released.surface import broken_promises, missing_keys, released


def test_python_names_and_arguments():
    assert broken_promises(released("python"), surface.python_names()) == []


def test_commands_and_flags():
    assert broken_promises(released("commands"), surface.commands()) == []


@pytest.mark.long
def test_json_keys_and_routes(tmp_path):
    """The demo takes long, so its keys are checked where it runs anyway, in test_package.py."""
    runs = Runs(tmp_path)
    assert {line.split(":")[0] for line in released("json")} == {*runs.printed, "demo"}
    assert [line for name, printed in runs.printed.items() for line in missing_keys(name, printed)] == []
    assert broken_promises(released("routes"), runs.routes) == []


def test_the_list_has_keys_for_every_released_command():
    with_json = {line.removesuffix(" --json is a switch") for line in released("commands") if "--json" in line}
    assert with_json == {f"rehaband {line.split(':')[0].split(' --')[0]}" for line in released("json")}


@pytest.mark.parametrize(
    ("load_model", "broken"),
    [
        (lambda path, strict=False, *, more=1: None, []),
        (lambda path=None: None, []),
        (lambda *, path: None, ["gone: load_model() takes path in position 1"]),
        (lambda path, /: None, ["gone: load_model() takes path by name"]),
        (lambda strict=False, path=None: None, ["gone: load_model() takes path in position 1"]),
        (lambda path, *, strict: None, ["new: load_model() needs strict"]),
    ],
)
def test_only_a_change_that_breaks_a_call_is_reported(monkeypatch, load_model, broken):
    monkeypatch.setattr(rehaband, "load_model", load_model)
    assert broken_promises(released("python"), surface.python_names()) == broken


def test_a_lost_name_property_or_order_of_fields_is_reported(monkeypatch):
    monkeypatch.setattr(rehaband, "__all__", [name for name in rehaband.__all__ if name != "sync"])
    monkeypatch.delattr(rehaband.Model, "labels")
    monkeypatch.setattr(rehaband, "Check", make_dataclass("Check", ["status", "name", "detail"]))
    broken = broken_promises(released("python"), surface.python_names())
    assert {"gone: sync", "gone: Model.labels", "gone: Check() takes name in position 1"} <= set(broken)


def test_a_lost_flag_is_reported():
    command = get_command(app)
    next(one for one in command.commands["report"].params if one.name == "output").opts.remove("-o")
    now = set(surface.of_command("rehaband", command))
    assert broken_promises(released("commands"), now) == ["gone: rehaband report -o takes a value"]


def test_a_lost_nested_key_is_reported():
    printed = {"ok": True, "new": 1, "checks": [{"name": "IMU", "status": "ok"}]}
    assert missing_keys("doctor", printed) == ["gone: doctor: checks[].detail"]
