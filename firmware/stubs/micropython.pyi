# What the host's type check knows of `micropython`. The firmware's own check uses MicroPython's full stubs.
from typing import TypeVar

_Value = TypeVar("_Value")

def const(value: _Value) -> _Value: ...
def viper(function: _Value) -> _Value: ...
