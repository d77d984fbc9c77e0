"""Merges most modules into two, since each would repeat the names that it uses, and fill a flash block."""

import ast
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from .modules import imported_by, module_at

KERNELS_PATH = "band/activity.py"
_WITHOUT_HARDWARE = ("activity", "kernels", "records", "calibration")
# boot.py loads the watchdog at every reset, and the loop needs none of the others.
_APART = ("", "watchdog", "contact", "stream", "trace")
_PREAMBLE = """\
from sys import modules as _modules
{aliases} = _modules[__name__]
for _name in {members!r}.split():
    _modules["band." + _name] = _whole
"""


def merge(trees: Mapping[str, ast.Module]) -> dict[str, ast.Module]:
    """Once loaded, band.activity and band.loop also answer to the names of their members, as hosts know them."""
    merging = _Merging(trees)
    for module in merging.paths:
        merging.take(module)
    merged = {f"{name.replace('.', '/')}.py": whole.tree() for name, whole in merging.wholes.items()}
    return {path: trees[path] for module, path in merging.paths.items() if not _home(module)} | merged


def _home(module: str) -> str | None:
    package, inner, *_ = f"{module}.".split(".")
    if package != "band" or inner in _APART:
        return None
    return "band.activity" if inner in _WITHOUT_HARDWARE else "band.loop"


@dataclass
class _Whole:
    members: list[str] = field(default_factory=list)
    statements: list[ast.stmt] = field(default_factory=list)
    aliases: set[str] = field(default_factory=lambda: {"_whole"})  # what its members call each other

    def tree(self) -> ast.Module:
        imports: dict[str, set[str]] = {}
        body = []
        for node in self.statements:
            if isinstance(node, ast.Import | ast.ImportFrom):
                opening = f"from {node.module} import" if isinstance(node, ast.ImportFrom) else "import"
                imports.setdefault(opening, set()).update(map(ast.unparse, node.names))
            else:
                body.append(node)
        imported = [name.split()[-1] for names in imports.values() for name in names]
        defined = Counter([*self.aliases, *imported, *(name for node in body for name in _names_defined(node))])
        if twice := sorted(name for name, count in defined.items() if count > 1):
            raise ValueError(f"two firmware modules define {', '.join(twice)}")
        body = [_Unqualifying(self.aliases).visit(node) for node in body]
        used = {"_whole", *(one.id for node in body for one in ast.walk(node) if isinstance(one, ast.Name))}
        members = " ".join(name.removeprefix("band.") for name in self.members if "kernels" not in name)
        lines = [f"{opening} {', '.join(sorted(names))}" for opening, names in imports.items()]
        lines.append(_PREAMBLE.format(aliases=" = ".join(sorted(self.aliases & used)), members=members))
        return ast.Module([*ast.parse("\n".join(lines)).body, *body], [])


@dataclass
class _Unqualifying(ast.NodeTransformer):
    """Within a whole, `frames.derive` is just `derive`: one lookup less, and one word less in the caller's frame."""

    aliases: set[str]
    shadowed: frozenset[str] = frozenset()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        own = {one.arg for one in ast.walk(node) if isinstance(one, ast.arg)}
        own |= {one.id for one in ast.walk(node) if isinstance(one, ast.Name) and isinstance(one.ctx, ast.Store)}
        return _Unqualifying(self.aliases, self.shadowed | own).generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        module = node.value.id if isinstance(node.value, ast.Name) else ""
        if module in self.aliases and isinstance(node.ctx, ast.Load) and not self.shadowed & {module, node.attr}:
            return ast.Name(node.attr, ast.Load())
        return self.generic_visit(node)


class _Merging(ast.NodeTransformer):
    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.paths = {module_at(path): path for path in trees}
        self.wholes: dict[str, _Whole] = {}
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
        if home := _home(module):
            whole = self.wholes.setdefault(home, _Whole())
            whole.members.append(module)
            whole.statements += statements

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        origin, here = imported_by(node, self._path), _home(module_at(self._path))
        statements: list[ast.stmt] = [ast.Pass()]
        for alias in node.names:
            is_module = f"{origin}.{alias.name}" in self.paths
            module = f"{origin}.{alias.name}" if is_module else origin
            self.take(module)
            home, local = _home(module), alias.asname or alias.name
            if not home:
                statements.append(ast.ImportFrom(origin, [alias], 0))
            elif home != here:
                statements.append(ast.ImportFrom(home, [ast.alias("_whole", local) if is_module else alias], 0))
            elif is_module:
                self.wholes.setdefault(home, _Whole()).aliases.add(local)
            elif local != alias.name:
                raise ValueError(f"{self._path} imports {alias.name} under another name")
        return statements


def _names_defined(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    return [ast.unparse(target) for target in getattr(node, "targets", [])]
