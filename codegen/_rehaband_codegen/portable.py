"""Viper kernels as plain Python, for the host and for a MicroPython with no native emitter."""

import ast
from typing import cast

_CELL_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}


def without_viper(source: str) -> str:
    """The kernels become ordinary functions. A module that has none stays as it is."""
    decorator = "@micropython.viper\n"
    return ast.unparse(with_indexes(ast.parse(source.replace(decorator, "")))) if decorator in source else source


def with_indexes(tree: ast.Module) -> ast.Module:
    """Each pointer that moves, as in `p = ptr16(uint(q) + 2)`, becomes an array `p` and an index `p_at`."""
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef):
            moves = [move for node in ast.walk(function) if (move := _as_move(node))]
            moving = {target for target, *_ in moves}
            _Indexing(moving).generic_visit(function)
            function.body[:0] = [ast.parse(f"{name}_at = 0").body[0] for name in sorted(moving)]
    return ast.fix_missing_locations(tree)


def _as_move(node: ast.AST) -> tuple[str, str, ast.expr] | None:
    """The pointer that is set, the one it starts from, and the cells between them."""
    match node:
        case ast.Assign(
            targets=[ast.Name(target)],
            value=ast.Call(
                ast.Name(kind), [ast.BinOp(ast.Call(ast.Name("uint"), [ast.Name(origin)]), direction, size_bytes)]
            ),
        ) if kind in _CELL_BYTES:
            cells = ast.BinOp(size_bytes, ast.FloorDiv(), ast.Constant(_CELL_BYTES[kind]))
            return target, origin, ast.UnaryOp(ast.USub(), cells) if isinstance(direction, ast.Sub) else cells
    return None


class _Indexing(ast.NodeTransformer):
    def __init__(self, moving: set[str]) -> None:
        self._moving = moving

    def visit_Subscript(self, node: ast.Subscript) -> ast.Subscript:
        self.generic_visit(node)
        node.slice = self._from(cast(ast.Name, node.value).id, node.slice)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST | list[ast.Assign]:
        self.generic_visit(node)
        if not (move := _as_move(node)):
            return node
        target, origin, cells = move
        steps = [ast.Assign([ast.Name(f"{target}_at", ast.Store())], self._from(origin, cells))]
        if target != origin:
            steps.append(ast.Assign([ast.Name(target, ast.Store())], ast.Name(origin, ast.Load())))
        return [ast.copy_location(step, node) for step in steps]

    def _from(self, pointer: str, cells: ast.expr) -> ast.expr:
        return ast.BinOp(ast.Name(f"{pointer}_at", ast.Load()), ast.Add(), cells) if pointer in self._moving else cells
