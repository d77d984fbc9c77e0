"""The host's form of the band's algorithms: the firmware's own source, with numba in viper's place."""

import ast
from collections.abc import Callable
from types import FunctionType
from typing import Any

from .loader import Firmware


class _WidenLoads(ast.NodeTransformer):
    """Viper loads every cell as a signed machine word. numba would keep a 16-bit cell unsigned."""

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        return ast.Call(ast.Name("_word", ast.Load()), [node], []) if isinstance(node.ctx, ast.Load) else node


class _Native(Firmware):
    def rewrite(self, name: str, tree: ast.Module) -> ast.Module:
        return _WidenLoads().visit(tree) if name.startswith("kernels.") else tree


def _compile_on_first_call(kernel: FunctionType) -> Callable[..., Any]:
    """Commands that only read the firmware's constants never import numba."""

    compiled: Callable[..., Any]

    def first_call(*arguments: Any) -> Any:
        nonlocal compiled
        import numba

        kernel.__globals__["_word"] = numba.int64
        try:
            compiled = numba.njit(kernel, cache=True)
        except RuntimeError:  # nowhere to keep a cache
            compiled = numba.njit(kernel)
        kernel.__globals__[kernel.__name__] = compiled
        return compiled(*arguments)

    compiled = first_call
    return lambda *arguments: compiled(*arguments)


band = _Native("host", _compile_on_first_call)
