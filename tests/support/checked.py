"""The firmware in plain Python, with every integer checked against a 32-bit board's limits.

In a kernel, a value beyond 32 signed bits would wrap. Outside, one beyond 31, or a float, would allocate.
"""

import ast

from rehaband._runtime.loader import FirmwareCopy


def _word(value):
    assert -(2**31) <= value < 2**31, f"{value} overflows 32 bits"
    return value


def _cell(value):
    assert 0 <= value < 2**31, f"{value} is negative or too large for a cell or an index"
    return value


def _shift(value):
    assert 0 <= value < 32, f"a shift by {value}"
    return value


def _call(name, node):
    return ast.Call(ast.Name(name, ast.Load()), [node], [])


class _Checks(ast.NodeTransformer):
    def __init__(self, kernels):
        self._kernels = kernels
        self._check = "_word" if kernels else "_small"

    def visit_arg(self, node):
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if self._kernels and isinstance(node.op, ast.LShift | ast.RShift):
            node.right = _call("_shift", node.right)
        return _call(self._check, node)

    def visit_AugAssign(self, node):
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        return self.visit(ast.copy_location(ast.Assign([node.target], ast.BinOp(current, node.op, node.value)), node))

    def visit_Assign(self, node):
        self.generic_visit(node)
        if self._kernels and isinstance(node.targets[0], ast.Subscript):
            node.value = _call("_cell", node.value)
        return node

    def visit_Subscript(self, node):
        self.generic_visit(node)
        if self._kernels:
            node.slice = _call("_cell", node.slice)
        return _call(self._check, node) if isinstance(node.ctx, ast.Load) else node

    def visit_Call(self, node):
        self.generic_visit(node)
        return node if self._kernels else _call("_small", node)


class CheckedFirmware(FirmwareCopy):
    def __init__(self):
        super().__init__(lambda kernel: kernel)
        self.boxed = []  # values that a board would have put on the heap
        self.builtins.update(_word=_word, _cell=_cell, _shift=_shift, _small=self._small)

    def rewrite(self, name, tree):
        return _Checks(kernels=name.startswith("kernels.")).visit(tree)

    def _small(self, value):
        if isinstance(value, float) or (isinstance(value, int) and not -(2**30) <= value < 2**30):
            self.boxed.append(value)
        return value
