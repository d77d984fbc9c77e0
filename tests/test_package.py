"""The wheel, away from the checkout."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import rehaband
from tests.released.surface import missing_keys
from tests.support.data import ROOT


def lend_compiled_kernels(site):
    """numba takes a cached kernel only if its source has the same size and time."""
    ours, theirs = ROOT / "firmware/band/kernels", site / "rehaband/_band/kernels"
    (theirs / "__pycache__").mkdir(exist_ok=True)
    for cached in ours.glob("__pycache__/*.nb[ci]"):
        shutil.copy(cached, theirs / "__pycache__")
    for source in theirs.glob("*.py"):
        shutil.copystat(ours / source.name, source)


def build_wheel(checkout, folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=checkout, check=True)
    return next(folder.glob("*.whl"))


def test_a_checkout_without_links_imports_the_firmware_and_builds_the_same_wheel(tmp_path):
    """Git on Windows writes a link as a small text file."""
    checkout = tmp_path / "checkout"
    for name in ("host", "codegen", "firmware", "boards"):
        shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__", "_band"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, checkout)
    (checkout / "host/rehaband/_band").write_text("../../firmware/band")
    code = "from rehaband._band import pipeline; print(pipeline.__file__)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(checkout / name) for name in ("host", "codegen"))}
    found = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert found.strip() == str(checkout / "firmware/band/pipeline.py")
    wheels = (zipfile.ZipFile(build_wheel(one, tmp_path / str(at))) for at, one in enumerate((ROOT, checkout)))
    linked, plain = (sorted(wheel.namelist()) for wheel in wheels)
    assert linked == plain
    assert [name for name in plain if name.endswith("/pipeline.py")] == ["rehaband/_band/pipeline.py"]


def test_mypy_catches_a_wrong_argument_to_a_firmware_class(tmp_path):
    if not (ROOT / "host/rehaband/_band").is_dir():
        pytest.skip("this checkout has no links")
    planted = "from rehaband._band.recognition.model import Scorer\n\nScorer(8, 2, (0,))\nScorer(8, 'two', (0,))\n"
    (tmp_path / "planted.py").write_text(planted)
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, tmp_path / "planted.py"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    assert [line.split(" has ")[0].partition(".py:")[2] for line in lines if ": error:" in line] == [
        '4: error: Argument 2 to "Scorer"'
    ]


def test_the_demo_runs_from_the_wheel_alone(tmp_path):
    site = tmp_path / "site"
    with zipfile.ZipFile(build_wheel(ROOT, tmp_path)) as wheel:
        wheel.extractall(site)
    compileall.compile_dir(site, quiet=1)  # as pip does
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
    assert "This patient is simulated" in (tmp_path / result["report"]).read_text(encoding="utf-8")
    assert [(parity["windows"] > 200, parity["mismatches"]) for parity in result["parity"]] == [(True, 0)] * 2


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in rehaband.__all__:
        assert getattr(rehaband, name).__name__ == name
        assert f"`{name}" in page
