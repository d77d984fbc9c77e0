"""Folds constant numbers and strings across modules, which MicroPython's compiler does only within one."""

import ast
from collections.abc import Mapping

from .modules import imported_by, module_at


def fold_constants(trees: Mapping[str, ast.Module]) -> None:
    """Change `trees`, which is by path. A constant's name is in capitals; its definition and its imports go."""
    program = _Program(trees)
    for module in program.paths:
        program.constants(module)


class _Program:
    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.paths = {module_at(path): path for path in trees}
        self._trees = trees
        self._constants: dict[str, dict[str, int | str | bytes]] = {}

    def constants(self, module: str) -> dict[str, int | str | bytes]:
        """A module is folded when it is first asked for, as Python would import it."""
        if module in self.paths and module not in self._constants:
            path = self.paths[module]
            folding = _Folding(self, path, self._trees[path])
            self._constants[module] = folding.known
            folding.visit(self._trees[path])
        return self._constants.get(module, {})


class _Folding(ast.NodeTransformer):
    def __init__(self, program: _Program, path: str, tree: ast.Module) -> None:
        self.known: dict[str, int | str | bytes] = {}  # by the words that stand for it here: `WIDTH`, or `frames.WIDTH`
        self._program = program
        self._path = path
        self._top_level = list(tree.body)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        module = imported_by(node, self._path)
        theirs = self._program.constants(module)
        for alias in node.names:
            local = alias.asname or alias.name
            inner = self._program.constants(f"{module}.{alias.name}")
            self.known.update({f"{local}.{name}": value for name, value in inner.items()})
            if alias.name in theirs:
                self.known[local] = theirs[alias.name]
        node.names = [alias for alias in node.names if alias.name not in theirs and alias.name != "const"]
        return node if node.names else ast.Pass()

    def visit_Assign(self, node: ast.Assign) -> ast.stmt:
        self.generic_visit(node)
        match node:
            case ast.Assign([ast.Name(name)], value) if name.isupper() and node in self._top_level:
                if all(map(_is_arithmetic, ast.walk(value))):
                    self.known[name] = eval(ast.unparse(value))
                    return ast.Pass()
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if ast.unparse(node.func) == "const" else node

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        if isinstance(node.ctx, ast.Load) and (words := ast.unparse(node)) in self.known:
            return ast.parse(repr(self.known[words]), mode="eval").body
        return self.generic_visit(node)

    visit_Attribute = visit_Name


def _is_arithmetic(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, str, bytes)
    return isinstance(node, ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop)
