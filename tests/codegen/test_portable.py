"""Kernels without viper."""

from array import array

import pytest

from _rehaband_codegen.portable import UnportableKernelError, without_viper

KERNEL = "@micropython.viper\ndef walk(cells: ptr16, other: ptr32):\n cells = ptr16(uint(cells) + 6)\n {}\n"


def test_pointers_that_move_become_indexes():
    names = {"ptr16": None, "ptr32": None}
    exec(
        without_viper(KERNEL.format("behind = ptr16(uint(cells) - 4); cells[1] = behind[0] * 10 + cells[0]"), "k.py"),
        names,
    )
    cells = array("H", range(5))
    names["walk"](cells, None)
    assert cells.tolist() == [0, 1, 2, 3, 13]


@pytest.mark.parametrize(
    "line",
    [
        "start = cells",
        "cells = other",
        "helper(cells)",
        "cells += 2",
        "here, there = cells, cells",
        "return uint(cells) - uint(other)",
        "cells[0] = ptr16(uint(cells) + 2)[0]",
        "cells = ptr16(uint(cells) * 2)",
        "cells = ptr16(2 + uint(cells))",
        "cells = ptr16(uint(cells) + 3)",
        "bytes_ = ptr8(uint(cells) + 2)",
        "cells = ptr16(uint(other) + 4)",
        "cells_at = 1",
    ],
)
def test_what_would_read_the_wrong_cell_is_refused_with_its_line(line):
    with pytest.raises(UnportableKernelError, match="the kernel walk cannot run without viper") as error:
        without_viper(KERNEL.format(line), "k.py")
    assert (error.value.filename, error.value.lineno) == ("k.py", 4)
