"""The wheel, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import rehaband
from tests.released.surface import missing_keys
from tests.support.data import ROOT


def lend_compiled_kernels(site):
    """numba takes a cached kernel only if its source has the same size and time."""
    ours, theirs = ROOT / "firmware/band/kernels", site / "rehaband/_data/firmware/band/kernels"
    (theirs / "__pycache__").mkdir()
    for cached in ours.glob("__pycache__/*.nb[ci]"):
        shutil.copy(cached, theirs / "__pycache__")
    for source in theirs.glob("*.py"):
        shutil.copystat(ours / source.name, source)


def test_the_demo_runs_from_the_wheel_alone(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if not path.suffix} == {"rehaband", "_rehaband_codegen"}
    lend_compiled_kernels(site)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True, "check": True}
        return subprocess.run([sys.executable, *arguments], **options).stdout

    assert run("-c", "from rehaband._paths import FIRMWARE; print(FIRMWARE)").startswith(str(site))
    result = json.loads(run("-m", "rehaband", "demo", "--days", "2", "--json"))
    assert missing_keys("demo", result) == []
    assert [bout["label"] for bout in result["logged"]] == result["played"]
    assert "The calendar is made up" in (tmp_path / result["report"]).read_text(encoding="utf-8")
    assert [(parity["windows"] > 200, parity["mismatches"]) for parity in result["parity"]] == [(True, 0)] * 2


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in rehaband.__all__:
        assert getattr(rehaband, name).__name__ == name
        assert f"`{name}" in page
