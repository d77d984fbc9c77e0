"""The firmware's imports run one way, and never to the host."""

import ast

import pytest

from _rehaband_codegen.linker.modules import imported_by
from rehaband._build.export import package_sources

PURE = {"array", "binascii", "collections", "micropython", "struct"}
HARDWARE = {"esp32", "gc", "json", "machine", "os", "random", "sys", "time"}
MAY_IMPORT = {
    "band/kernels/": PURE | {"band.kernels"},
    "band/drivers/": PURE | HARDWARE | {"band.drivers"},
    "band/activity/": PURE | {"band.kernels", "band.activity", "band.records"},
    "band/": PURE | HARDWARE | {"band"},
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_lies_below(folder):
    found = set()
    for path, source in package_sources().items():
        for node in ast.walk(ast.parse(source)) if path.startswith(folder) else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                origin = f"{imported_by(node, path)}." if isinstance(node, ast.ImportFrom) else ""
                found |= {f"{origin}{alias.name}." for alias in node.names}
    assert found
    assert {name for name in found if not name.startswith(tuple(f"{one}." for one in MAY_IMPORT[folder]))} == set()
