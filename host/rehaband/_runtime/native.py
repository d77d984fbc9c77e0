"""How `rehaband._band` runs its kernels: with numba in viper's place."""

import ast
import sys
from array import array
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

from .loader import Firmware


class _AsViper(ast.NodeTransformer):
    """Makes numba read cells as viper does: as signed machine words, with no index that counts from the end.

    numba would keep a 16-bit cell unsigned, and test the sign of each signed index.
    """

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        node.slice = ast.Call(ast.Name("_index", ast.Load()), [node.slice], [])
        return ast.Call(ast.Name("_word", ast.Load()), [node], []) if isinstance(node.ctx, ast.Load) else node


class _Native(Firmware):
    def __init__(self) -> None:
        super().__init__("rehaband._band", self._compile_on_first_call)

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if module.__name__ == f"{self.package}.kernels":
            # A board has to fill an array cell by cell, which here would take longer than a motion's features.
            vars(module)["_filled"] = lambda kind, value, count: array(kind, [value]) * count

    def rewrite(self, name: str, tree: ast.Module) -> ast.Module:
        return _AsViper().visit(tree) if name.startswith("kernels.") else tree

    def _compile_on_first_call(self, kernel: FunctionType) -> Callable[..., Any]:
        """Return a stand-in that compiles the kernel and then replaces itself, so that numba is imported late."""
        dispatcher, compiled = None, None

        def stand_in(*arguments: Any) -> Any:
            nonlocal dispatcher, compiled
            if compiled is None:
                dispatcher, compiled = _compile(kernel)
                for names in [vars(one) for key, one in list(sys.modules.items()) if key.startswith(self.package)]:
                    names.update({name: compiled for name, value in list(names.items()) if value is stand_in})
            return compiled(*arguments)

        return stand_in


def _compile(kernel: FunctionType) -> tuple[Any, Callable[..., Any]]:
    """Return numba's dispatcher, which owns the code, and the function for the annotated types.

    Calling that directly, with no reference counts, costs a fifth of a call through the dispatcher.
    As in viper, a pointer takes any buffer.
    """
    import numba
    from numba import types

    kernel.__globals__.update(_word=types.int64, _index=types.uint64)
    cells = {"ptr8": types.uint8, "ptr16": types.uint16, "ptr32": types.int32}
    signature = tuple(
        types.PyArray(cells[kind], 1, "C") if kind in cells else types.int64
        for name, kind in kernel.__annotations__.items()
        if name != "return"
    )
    options = {"_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": True}  # the last two shorten a first run
    try:
        dispatcher = numba.njit(kernel, cache=True, **options)
    except RuntimeError:  # nowhere to keep a cache
        dispatcher = numba.njit(kernel, **options)
    return dispatcher, dispatcher.compile(signature)


NATIVE = _Native()
