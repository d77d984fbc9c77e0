"""A .mpy file spells out every attribute, argument and import, and a board keeps them all in its heap."""

import ast
from collections.abc import Iterator, Sequence
from itertools import product
from string import ascii_letters


def drop_unused(tree: ast.Module) -> None:
    """What only the type checker reads, and the imports that are then unused."""
    tree.body = [node for node in tree.body if not ast.unparse(node).startswith(("TYPE_CHECKING", "if TYPE_CHECKING"))]
    for function in _functions(tree):
        if not _is_viper(function):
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
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    stored = dict.fromkeys(node.attr for node in attributes if node.attr[0] == "_" and isinstance(node.ctx, ast.Store))
    methods = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    short = dict(
        zip(
            (name for name in stored if name not in methods),
            _short_names(methods | {node.attr for node in attributes}),
            strict=False,
        )
    )
    for node in attributes:
        node.attr = short.get(node.attr, node.attr)

    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for function in (function for tree in trees for function in _functions(tree)):
        names = [node for node in ast.walk(function) if isinstance(node, ast.Name)]
        arguments = [one for one in function.args.args if one.arg != "self" and one.arg not in keywords]
        inner = {node.arg for node in ast.walk(function) if isinstance(node, ast.arg) and node not in arguments}
        arguments = [one for one in arguments if one.arg not in inner]
        taken = inner | {name.id for name in names} | {one.arg for one in arguments}
        short = dict(zip((one.arg for one in arguments), _short_names(taken), strict=False))
        for argument in arguments:
            argument.arg = short[argument.arg]
        for name in names:
            name.id = short.get(name.id, name.id)


def _functions(tree: ast.Module) -> list[ast.FunctionDef]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]


def _is_viper(function: ast.FunctionDef) -> bool:
    return "micropython.viper" in map(ast.unparse, function.decorator_list)


def _short_names(taken: set[str]) -> Iterator[str]:
    """A letter, and then a letter and a digit, which is never a keyword."""
    return (
        name for name in (one + two for two, one in product(("", *"0123456789"), ascii_letters)) if name not in taken
    )
