"""A .mpy file spells out every attribute, argument and import, and a board keeps them all in its heap."""

import ast
from collections.abc import Iterable, Sequence
from string import ascii_letters, digits


def drop_unused(tree: ast.Module) -> None:
    """What only the type checker reads, and the imports that are then unused."""
    tree.body = [node for node in tree.body if not ast.unparse(node).startswith(("TYPE_CHECKING", "if TYPE_CHECKING"))]
    for function in ast.walk(tree):
        if isinstance(function, ast.FunctionDef) and "micropython.viper" not in map(
            ast.unparse, function.decorator_list
        ):
            function.returns = None
            for argument in function.args.args:
                argument.annotation = None
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - {"micropython"}
    for node in tree.body.copy():
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
            if not node.names:
                tree.body.remove(node)


def shorten_names(trees: Sequence[ast.Module]) -> None:
    """Arguments, and private attributes. Functions keep their names, for tracebacks."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    _shorten_attributes(nodes)
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        _shorten_arguments(function, {"self", *keywords})


def _shorten_attributes(nodes: list[ast.AST]) -> None:
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    methods = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    private = (node.attr for node in attributes if node.attr[0] == "_" and isinstance(node.ctx, ast.Store))
    short = _short_names((name for name in private if name not in methods), methods | {one.attr for one in attributes})
    for node in attributes:
        node.attr = short.get(node.attr, node.attr)


def _shorten_arguments(function: ast.FunctionDef, kept: set[str | None]) -> None:
    """One that an inner function declares again is left alone."""
    names = [node for node in ast.walk(function) if isinstance(node, ast.Name)]
    declared = [node.arg for node in ast.walk(function) if isinstance(node, ast.arg)]
    own = (one.arg for one in function.args.args if one.arg not in kept and declared.count(one.arg) == 1)
    short = _short_names(own, {*declared, *(name.id for name in names)})
    for argument in function.args.args:
        argument.arg = short.get(argument.arg, argument.arg)
    for name in names:
        name.id = short.get(name.id, name.id)


def _short_names(names: Iterable[str], taken: set[str]) -> dict[str, str]:
    """A letter, and then a letter and a digit, which is never a keyword."""
    candidates = (letter + digit for digit in ("", *digits) for letter in ascii_letters)
    return dict(zip(dict.fromkeys(names), (one for one in candidates if one not in taken), strict=False))
