"""What the firmware leaves of a Pico W's heap and flash. `pytest -s` prints the figures."""

import pytest

import rehaband
from rehaband._band.remote.files import free_space
from rehaband._build.boards import load_board
from rehaband._device.link import Link
from rehaband._simulation.band.virtual_band import Simulation
from tests.support.bands import files_of, machine_code_bytes

BUSY_DAY_BYTES = 17_000  # test_endurance.py holds a day with 70 sets to this
SPARE_BLOCKS = 8  # which the journal leaves free
RUN_A_WHILE = """\
from installed import MODEL
import gc
from settings import BOARD
from band.loop import Loop
loop = Loop(MODEL, BOARD, False, True, 'P017', {})
loop._sensors.start()
loop._sensors.begin()
for _ in range(30):
 loop._step()
gc.collect()
"""


@pytest.mark.parametrize("chosen", ["model", "full_model"])
def test_a_pico_w_keeps_40_kib_of_heap_and_three_weeks_of_journal(micropython32, chosen, request):
    board = load_board("pico-w")
    with Simulation(board) as virtual:
        rehaband.flash(request.getfixturevalue(chosen), port=virtual.port)
        with Link(virtual.port) as link:
            link.run(RUN_A_WHILE)
            free_bytes = link.evaluate("gc.mem_free()")
            block, free_blocks = link.call(free_space)
            files = files_of(virtual.hardware.flash.data, "/rehaband_a")
    code_bytes = machine_code_bytes(files)
    slot_blocks = board.filesystem_kib * 1024 // block - free_blocks
    days = [(free_blocks - SPARE_BLOCKS - extra) * block * 0.97 / BUSY_DAY_BYTES for extra in (0, slot_blocks)]
    print(f"{free_bytes / 1024:.1f} KiB of heap free, {(free_bytes - code_bytes) / 1024:.1f} less the machine code")
    print(f"{len(files)} files in {slot_blocks * block // 1024} KiB of flash")
    print(f"{days[0]:.0f} days of journal beside one firmware, and {max(0, days[1]):.0f} beside two")
    assert free_bytes >= 40 * 1024
    assert free_bytes - code_bytes >= 24 * 1024
    assert days[0] >= 21
