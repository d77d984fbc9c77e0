"""Imports the firmware's `band` package under CPython, with a chosen way to run its viper kernels."""

import __future__

import ast
import builtins
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from itertools import count
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, TypeVar, cast

from _rehaband_codegen.portable import with_indexes

from .._paths import BAND

_Item = TypeVar("_Item")
_NATIVE_PACKAGE = "rehaband._band"
_copies = count()


class _NoHardware:
    """Stands in for `machine` and MicroPython's `time`, so that the host can import what only a board can run."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def refuse(*_: object, **__: object) -> None:
            raise RuntimeError(f"{name} exists on a board only")

        return refuse


class Firmware:
    """Finds and loads the firmware's modules as `package`. `viper` stands in for `micropython.viper`."""

    def __init__(self, package: str, viper: Callable[[FunctionType], Callable[..., Any]]) -> None:
        self.package = package
        self.builtins: dict[str, Any] = {**vars(builtins), "__import__": self._import}
        micropython = SimpleNamespace(viper=viper, const=lambda value: value)
        self._stand_ins = {"micropython": micropython, "machine": _NoHardware(), "time": _NoHardware()}

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if not f"{name}.".startswith(f"{self.package}."):
            return None
        path = BAND.joinpath(*name.removeprefix(self.package).split("."))
        folders = [str(path)] if (path / "__init__.py").is_file() else None
        path = path / "__init__.py" if folders else path.with_suffix(".py")
        if not path.is_file():
            return None
        return spec_from_file_location(name, path, loader=cast(Any, self), submodule_search_locations=folders)

    def create_module(self, _: ModuleSpec) -> None:
        """Python makes the module itself."""

    def exec_module(self, module: ModuleType) -> None:
        """Run a module's source. It never uses a .pyc file, which pip makes from the kernels as they are written."""
        path = str(module.__file__)
        tree = with_indexes(ast.parse(Path(path).read_bytes(), path), path)
        tree = ast.fix_missing_locations(self.rewrite(module.__name__.removeprefix(f"{self.package}."), tree))
        vars(module)["__builtins__"] = self.builtins
        exec(compile(tree, path, "exec", __future__.annotations.compiler_flag), vars(module))

    def rewrite(self, name: str, tree: ast.Module) -> ast.Module:
        """Return the module `name` as it is to be compiled. A subclass may change it."""
        return tree

    def own(self, item: _Item) -> _Item:
        """Return this package's counterpart of a class or module of `rehaband._band`."""
        if isinstance(item, ModuleType):
            return cast(_Item, import_module(item.__name__.replace(_NATIVE_PACKAGE, self.package)))
        return cast(_Item, getattr(self.own(sys.modules[item.__module__]), cast(type, item).__name__))

    def run(self, source: str) -> dict[str, Any]:
        """Run generated source that imports from `band`, and return its names."""
        names = {"__builtins__": self.builtins}
        exec(source, names)
        return names

    def _import(self, name: str, names: Any = None, _: Any = None, wanted: Any = (), level: int = 0) -> Any:
        if not level and name in self._stand_ins:
            return self._stand_ins[name]
        if not level and name.partition(".")[0] == "band":
            name = self.package + name.removeprefix("band")
        return __import__(name, names, None, wanted, level)


class FirmwareCopy(Firmware):
    """A private copy of the firmware beside `rehaband._band`: `copy.own(Pipeline)` is its Pipeline."""

    def __init__(self, viper: Callable[[FunctionType], Callable[..., Any]]) -> None:
        super().__init__(f"{_NATIVE_PACKAGE}_copy{next(_copies)}", viper)
        sys.meta_path.insert(0, self)


@cache
def interpreted() -> FirmwareCopy:
    """Return the firmware as plain Python, which is slow but ready at once."""
    return FirmwareCopy(lambda kernel: kernel)
