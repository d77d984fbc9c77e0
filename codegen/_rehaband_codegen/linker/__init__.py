"""Rewrites the firmware's source just before mpy-cross sees it, so that it takes less flash, heap and time.

It changes no behaviour: the source runs as it stands too, and the host checks the linked form against it.
"""

import ast
from collections.abc import Mapping
from functools import lru_cache

from .constants import fold_constants
from .merging import KERNELS_PATH, merge
from .names import drop_unused, shorten_names
from .packing import pack_model

__all__ = ["KERNELS_PATH", "link"]


def link(sources: Mapping[str, str]) -> dict[str, str]:
    """`sources` is by path. Only model.py and the `band` package change."""
    package = tuple((path, source) for path, source in sources.items() if path.startswith("band/"))
    others = {path: source for path, source in sources.items() if not path.startswith("band/")}
    if "model.py" in others:
        others["model.py"] = pack_model(others["model.py"])
    return others | dict(_link_package(package))


@lru_cache(maxsize=8)
def _link_package(sources: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    trees = {path: ast.parse(source) for path, source in sources}
    fold_constants(trees)
    for tree in trees.values():
        drop_unused(tree)
    trees = merge(trees)
    shorten_names(list(trees.values()))
    return tuple((path, _unparse(tree)) for path, tree in trees.items())


def _unparse(tree: ast.Module) -> str:
    for node in ast.walk(tree):
        # MicroPython would allocate a tuple for `a, b = (c, d)`, and does not without the brackets.
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Tuple)
            and isinstance(node.value, ast.Tuple)
        ):
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)))
    return ast.unparse(tree)
