import os
import subprocess
import sys
from array import array
from pathlib import Path

import pytest

import rehaband
from rehaband._band import kernels
from rehaband._band.kernels import statistics as native_statistics
from rehaband._device.link import Link
from rehaband._simulation.band import runtime, supervisor
from rehaband._simulation.band.port import SocketPort
from rehaband._simulation.band.virtual_band import Simulation
from rehaband._simulation.cortex_m0 import CortexM0


def mpremote(port, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", port, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


def test_plain_mpremote_works_on_a_running_band(virtual, model, tmp_path):
    rehaband.flash(model, port=virtual.port)
    assert "main.py" in mpremote(virtual.port, "ls")
    assert "micropython" in mpremote(virtual.port, "exec", "import sys; print(sys.implementation.name)")
    (tmp_path / "out").write_bytes(bytes(range(256)) * 20)
    mpremote(virtual.port, "cp", tmp_path / "out", ":copy", "+", "soft-reset", "cp", ":copy", tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == (tmp_path / "out").read_bytes()


def test_a_busy_loop_can_be_interrupted(virtual):
    with Link(virtual.port) as link:
        link.write_file("/main.py", b"while True:\n pass\n")
    assert "main.py" in mpremote(virtual.port, "ls")


def test_closing_leaves_no_process(micropython):
    with Simulation() as virtual:
        process = virtual._supervisor._interpreter._process
        assert process.poll() is None
    assert process.poll() is not None


def go_all_the_way(model, entry):
    with rehaband.VirtualBand() as band:
        band.replay(entry.recording)
        assert rehaband.flash(model, port=band.port).problem is None
        band.wait(120)
        assert [entry.bout.label for entry in rehaband.read_log(port=band.port) if entry.bout] == [entry.label]
        assert "main.py" in mpremote(band.port, "ls")
        assert rehaband.verify(model, entry.recording, port=band.port).mismatches == 0
        return band.runtime


def test_without_micropython_it_runs_under_cpython_and_says_so(model, unseen, monkeypatch, caplog):
    monkeypatch.setattr(runtime, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(supervisor, "open_port", SocketPort)  # as on Windows
    assert go_all_the_way(model, unseen[4]) == "CPython"
    assert "under CPython" in caplog.text


@pytest.mark.parametrize("has_raw_repl", [True, False])
def test_a_micropython_on_the_path_is_next_best(micropython, model, unseen, monkeypatch, has_raw_repl):
    probe = runtime._probe
    monkeypatch.setattr(runtime, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if not has_raw_repl:
        monkeypatch.setattr(
            runtime, "_probe", lambda *given: runtime.Runtime(**vars(probe(*given)) | {"has_raw_repl": False})
        )
    assert go_all_the_way(model, unseen[4]).endswith("from the PATH")


def test_the_cortex_m0_wraps_at_32_bits_and_faults_on_an_overrun():
    core = CortexM0()
    core.count_instructions()
    statistics = core.firmware.own(native_statistics)
    moments = kernels.cells32(5)
    statistics.describe(kernels.cells16(16), 16, 0, 1, moments)
    assert moments[0] == kernels.ZERO32
    assert core.instructions > 100
    statistics.describe(array("H", [1] * 8192), 8192, 0, 1, moments)  # far more frames than it is proved for
    assert moments[0] != kernels.ZERO32 - 32767 * 16
    with pytest.raises(rehaband.RehabandError, match="faulted"):
        statistics.describe(kernels.cells16(16), 17, 0, 1, moments)
