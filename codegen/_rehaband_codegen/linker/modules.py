"""Module names, from paths and from import statements."""

import ast
from importlib.util import resolve_name


def module_at(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def imported_by(node: ast.ImportFrom, path: str) -> str:
    """The module after `from`, in the file at `path`."""
    return resolve_name("." * node.level + (node.module or ""), path.rpartition("/")[0].replace("/", "."))
