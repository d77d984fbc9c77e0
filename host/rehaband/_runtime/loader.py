"""Imports the firmware's `band` package under CPython, with a chosen way to run its viper kernels."""

import __future__

import ast
import builtins
import sys
from collections.abc import Callable, Mapping
from importlib.util import resolve_name
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from _rehaband_codegen.portable import with_indexes

from .._paths import FIRMWARE


class Firmware:
    """One private copy of the firmware's modules: `firmware["activity.model"].Model`.

    `viper` stands in for `micropython.viper`, and `modules` for other MicroPython modules.
    """

    def __init__(
        self,
        name: str,
        viper: Callable[[FunctionType], Callable[..., Any]],
        modules: Mapping[str, Any] | None = None,
    ) -> None:
        self._package = f"{__package__}.{name}"
        self._loaded: dict[str, ModuleType] = {}
        self._modules = {
            "micropython": SimpleNamespace(viper=viper, const=lambda value: value),
            **(modules or {}),
        }
        self.builtins: dict[str, Any] = {**vars(builtins), "__import__": self._import}

    def __getitem__(self, name: str) -> Any:
        if name not in self._loaded:
            if "." in name:
                self[name.rpartition(".")[0]]
            path = _find(name)
            module = ModuleType(f"{self._package}.{name}".rstrip("."))
            module.__file__ = str(path)
            module.__package__ = module.__name__ if path.stem == "__init__" else module.__name__.rpartition(".")[0]
            vars(module)["__builtins__"] = self.builtins
            # numba's disk cache finds a kernel's module by name.
            self._loaded[name] = sys.modules[module.__name__] = module
            tree = ast.parse(path.read_bytes(), path)
            tree = ast.fix_missing_locations(self.rewrite(name, with_indexes(tree) if "kernels." in name else tree))
            exec(compile(tree, path, "exec", __future__.annotations.compiler_flag), vars(module))
        return self._loaded[name]

    def run(self, source: str) -> dict[str, Any]:
        """Run generated source that imports from `band`, and return its names."""
        names = {"__builtins__": self.builtins}
        exec(source, names)
        return names

    def rewrite(self, name: str, tree: ast.Module) -> ast.Module:
        """A subclass's chance to change a module before it is compiled."""
        return tree

    def _import(self, name: str, names: Any = None, _: Any = None, wanted: Any = (), level: int = 0) -> Any:
        if level:
            name = "band" + resolve_name("." * level + name, names["__package__"]).removeprefix(self._package)
        if name in self._modules:
            return self._modules[name]
        if name.partition(".")[0] != "band":
            return __import__(name, names, None, wanted)
        inner = name.partition(".")[2]
        module = self[inner]
        for attribute in wanted or ():
            if not hasattr(module, attribute):
                setattr(module, attribute, self[f"{inner}.{attribute}".lstrip(".")])
        return module


def _find(name: str) -> Path:
    path = FIRMWARE.joinpath("band", *name.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
