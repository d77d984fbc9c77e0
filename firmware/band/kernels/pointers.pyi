# What callers pass where viper declares a pointer. For the type checker only.
from array import array
from typing import Any, TypeAlias

ptr8: TypeAlias = bytearray
ptr16: TypeAlias = array[int]
ptr32: TypeAlias = array[int]

def uint(pointer: ptr8 | ptr16 | ptr32) -> Any: ...
