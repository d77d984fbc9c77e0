"""The linker, and kernels without viper. Parity on the virtual band is what shows the linked firmware to be right."""

import ast
import sys
from array import array
from types import ModuleType
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from _rehaband_codegen.linker import link
from _rehaband_codegen.linker.constants import fold_constants
from _rehaband_codegen.linker.names import shorten_names
from _rehaband_codegen.linker.packing import pack_model
from _rehaband_codegen.portable import without_viper
from rehaband._build.export import package_sources

VALUES = st.integers(-(2**29), 2**29) | st.integers(-3, 3)


@given(st.integers(1, 6).flatmap(lambda size: st.lists(st.tuples(*[VALUES] * size), min_size=1, max_size=9)))
def test_a_packed_table_loses_nothing(lines):
    added = []
    source = "\n".join(f"add({', '.join(map(str, line))})" for line in lines)
    exec(pack_model(source), {"add": lambda *line: added.append(line)})
    assert added == lines


def test_constants_fold_across_modules():
    sources = {
        "p/a.py": "from micropython import const\nLOW = const(-3)\nKIND = 'h'\nTABLE = [LOW]",
        "p/b.py": "from . import a\nfrom .a import LOW, TABLE\nHIGH = 1 - LOW\nx = a.LOW ** 2, HIGH, a.KIND, TABLE",
    }
    trees = {path: ast.parse(source) for path, source in sources.items()}
    fold_constants(trees)
    assert ast.unparse(trees["p/b.py"].body[-1]) == "x = ((-3) ** 2, 4, 'h', TABLE)"
    assert "LOW" not in ast.unparse(trees["p/a.py"]) + ast.unparse(trees["p/b.py"])


def test_short_names_do_not_collide():
    tree = ast.parse(
        "class Box:\n"
        " def __init__(self, first, second, named):\n"
        "  a = 100\n"
        "  self._first, self.a = first, 7\n"
        "  self._later = lambda second: second * a + first + named\n"
        "  self.total = self._first + self.a + self._later(2) + second\n"
        "total = Box(1, 20, named=3000).total"
    )
    shorten_names([tree])
    names = {}
    exec(ast.unparse(tree), names)
    assert names["total"] == 3229
    assert "first" not in ast.unparse(tree)


def test_a_name_that_two_modules_define_is_refused():
    with pytest.raises(ValueError, match="two firmware modules define root"):
        link(package_sources() | {"band/activity/more.py": "def root(): pass"})


def test_a_modules_name_is_dropped_only_where_nothing_hides_it():
    user = (
        "from . import tools\n"
        "def plain(): return tools.twice(2)\n"
        "def hidden(twice): return (lambda: tools.twice(twice))()\n"
        "def other(tools): return tools.real\n"
    )
    linked = link({"band/activity/tools.py": "def twice(x): return 2 * x", "band/activity/user.py": user})
    whole = ModuleType("whole")
    with patch.dict(sys.modules, whole=whole):
        exec(linked["band/activity.py"], vars(whole))
    assert (whole.plain(), whole.hidden(5), whole.other(7)) == (4, 10, 7)
    assert whole.plain.__code__.co_names == ("twice",)


def test_pointers_that_move_become_indexes():
    names = {}
    exec(
        without_viper(
            "@micropython.viper\n"
            "def walk(cells):\n"
            " cells = ptr16(uint(cells) + 6)\n"
            " behind = ptr16(uint(cells) - 4)\n"
            " cells[1] = behind[0] * 10 + cells[0]\n"
        ),
        names,
    )
    cells = array("H", range(5))
    names["walk"](cells)
    assert cells.tolist() == [0, 1, 2, 3, 13]
