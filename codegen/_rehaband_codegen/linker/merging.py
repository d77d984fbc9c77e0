"""Makes one module of all that the loop needs. Each module would repeat the names it uses, and fill a flash block."""

import ast
from collections import Counter
from collections.abc import Mapping

from .modules import imported_by, module_at

CORE, CORE_PATH = "band.core", "band/core.py"
# boot.py loads the watchdog at every reset, and the loop needs none of the others.
_APART = ("band", "band.watchdog", "band.contact", "band.stream", "band.trace")
_PREAMBLE = """\
from sys import modules as _modules
{aliases} = _modules[__name__]
for _name in {names!r}.split():
    _modules["band." + _name] = _modules[__name__]
"""


def merge(trees: Mapping[str, ast.Module]) -> dict[str, ast.Module]:
    """Once the core is loaded, it also answers to the names of its modules, by which main.py and hosts know them."""
    merging = _Merging(trees)
    for module in merging.paths:
        merging.take(module)
    defined = Counter([*merging.aliases, *(name for node in merging.body for name in _names_defined(node))])
    if twice := sorted(name for name, count in defined.items() if count > 1):
        raise ValueError(f"two firmware modules define {', '.join(twice)}")
    inner = [module.removeprefix("band.") for module in merging.paths if module not in _APART]
    names = " ".join(name for name in inner if not name.startswith("kernels"))
    preamble = _PREAMBLE.format(aliases=" = ".join(sorted(merging.aliases)), names=names)
    outside = [f"import {name}" for name in sorted(merging.outside.pop("", ()))]
    outside += [f"from {module} import {', '.join(sorted(names))}" for module, names in merging.outside.items()]
    core = ast.parse("\n".join([*outside, preamble]))
    core.body += merging.body
    return {path: trees[path] for module, path in merging.paths.items() if module in _APART} | {CORE_PATH: core}


class _Merging(ast.NodeTransformer):
    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.paths = {module_at(path): path for path in trees}
        self.body: list[ast.stmt] = []
        self.aliases: set[str] = set()  # what the core's modules call each other
        self.outside: dict[str, set[str]] = {}  # the names that they import from each other module
        self._trees = trees
        self._taken: set[str] = set()
        self._path = ""

    def take(self, module: str) -> None:
        """After the modules that it imports."""
        if module in self._taken or module not in self.paths:
            return
        self._taken.add(module)
        importer, self._path = self._path, self.paths[module]
        statements = self.visit(self._trees[self._path]).body
        self._path = importer
        for node in statements if module not in _APART else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                self.outside.setdefault(getattr(node, "module", ""), set()).update(map(ast.unparse, node.names))
            else:
                self.body.append(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        node.module, node.level = imported_by(node, self._path), 0
        if node.module.partition(".")[0] != "band" or node.module in _APART[1:]:
            return node
        modules = {alias: name for alias in node.names if (name := f"{node.module}.{alias.name}") in self.paths}
        for module in (node.module, *modules.values()):
            self.take(module)
        aliases = [alias.asname or alias.name for alias in modules]
        if module_at(self._path) not in _APART:
            self.aliases.update(aliases)
            return ast.Pass()
        # The core holds itself under this name.
        node.names = [
            ast.alias("core", alias.asname or alias.name) if alias in modules else alias for alias in node.names
        ]
        self.aliases.add("core")
        node.module = CORE
        return node


def _names_defined(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    return [ast.unparse(target) for target in getattr(node, "targets", [])]
