"""Turns viper kernels into plain Python, for the host and for a MicroPython with no native emitter.

Only pointers need it. One that moves, as in `p = ptr16(uint(q) + 2)`, becomes an array `p` and an index `p_at`.
Any other use of such a pointer is refused, since the array alone would stand for the wrong cell.
"""

import ast
from typing import NamedTuple

_CELL_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}
_CASTS = {*_CELL_BYTES, "ptr", "uint"}


class UnportableKernelError(SyntaxError):
    """A kernel uses a pointer in a way that plain Python would get wrong."""


class _Move(NamedTuple):
    target: str
    kind: str
    origin: str
    direction: ast.operator
    size_bytes: ast.expr


def without_viper(source: str, path: str) -> str:
    """Return a module's source with its kernels as ordinary functions. One that has none stays as it is."""
    tree = ast.parse(source, path)
    if not (kernels := _kernels(tree)):
        return source
    with_indexes(tree, path)
    for kernel in kernels:
        kernel.decorator_list = []
    return ast.unparse(tree)


def with_indexes(tree: ast.Module, path: str) -> ast.Module:
    """Give each moving pointer in a module's kernels an index. `path` is for error messages."""
    for kernel in _kernels(tree):
        indexing = _Indexing(kernel, path)
        kernel.body = [
            *(ast.Assign([_name(f"{name}_at", ast.Store())], ast.Constant(0)) for name in sorted(indexing.moving)),
            *indexing.generic_visit(ast.Module(kernel.body, [])).body,  # type: ignore[attr-defined]
        ]
    return ast.fix_missing_locations(tree)


def _kernels(tree: ast.Module) -> list[ast.FunctionDef]:
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    return [one for one in functions if "micropython.viper" in map(ast.unparse, one.decorator_list)]


def _name(name: str, context: ast.expr_context | None = None) -> ast.Name:
    return ast.Name(name, context or ast.Load())


def _as_move(node: ast.AST) -> _Move | None:
    match node:
        case ast.Assign(
            targets=[ast.Name(target)],
            value=ast.Call(
                ast.Name(kind),
                [ast.BinOp(ast.Call(ast.Name("uint"), [ast.Name(origin)]), (ast.Add() | ast.Sub()) as way, size_bytes)],
            ),
        ) if kind in _CELL_BYTES:
            return _Move(target, kind, origin, way, size_bytes)
    return None


class _Indexing(ast.NodeTransformer):
    """Rewrites one kernel's subscripts and moves, and refuses any other mention of a pointer."""

    def __init__(self, kernel: ast.FunctionDef, path: str) -> None:
        self._kernel, self._path = kernel.name, path
        moves = [move for node in ast.walk(kernel) if (move := _as_move(node))]
        declared = {one.arg: ast.unparse(one.annotation) for one in kernel.args.args if one.annotation}
        self._kinds = {move.target: move.kind for move in moves}
        self._kinds |= {name: kind for name, kind in declared.items() if kind in _CELL_BYTES}
        self.moving = {move.target for move in moves}

    def visit_Name(self, node: ast.Name) -> ast.Name:
        if node.id in self._kinds or node.id in _CASTS:
            raise self._refusal(node, f"`{node.id}` is neither indexed nor in a move like `p = ptr16(uint(q) + 2)`")
        if node.id.removesuffix("_at") in self.moving:
            raise self._refusal(node, f"the name `{node.id}` is taken by that pointer's index")
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.Subscript:
        if not (isinstance(node.value, ast.Name) and node.value.id in self._kinds):
            raise self._refusal(node, f"`{ast.unparse(node.value)}` is not one of its pointers")
        node.slice = self._from(node.value.id, self.visit(node.slice))
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST | list[ast.Assign]:
        if not (move := _as_move(node)):
            return self.generic_visit(node)
        if not move.kind == self._kinds.get(move.origin) == self._kinds[move.target]:
            raise self._refusal(node, f"`{move.target}` and `{move.origin}` are not both {move.kind}")
        cell_bytes = _CELL_BYTES[move.kind]
        match move.size_bytes:
            case ast.Constant(int(size)) if size % cell_bytes:
                raise self._refusal(node, f"a step of {size} bytes lands inside a cell")
        cells: ast.expr = ast.BinOp(self.visit(move.size_bytes), ast.FloorDiv(), ast.Constant(cell_bytes))
        if isinstance(move.direction, ast.Sub):
            cells = ast.UnaryOp(ast.USub(), cells)
        steps = [ast.Assign([_name(f"{move.target}_at", ast.Store())], self._from(move.origin, cells))]
        if move.target != move.origin:
            steps.append(ast.Assign([_name(move.target, ast.Store())], _name(move.origin)))
        return [ast.copy_location(step, node) for step in steps]

    def _from(self, pointer: str, cells: ast.expr) -> ast.expr:
        return ast.BinOp(_name(f"{pointer}_at"), ast.Add(), cells) if pointer in self.moving else cells

    def _refusal(self, node: ast.expr | ast.stmt, why: str) -> UnportableKernelError:
        message = f"the kernel {self._kernel} cannot run without viper: {why}"
        return UnportableKernelError(message, (self._path, node.lineno, node.col_offset + 1, None))
