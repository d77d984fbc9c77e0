"""Runs the kernels' ARMv6-M machine code, the very bytes that a Pico is sent, under unicorn.

The firmware's ordinary code runs under CPython and calls into the emulator. A kernel gets nothing of
the MicroPython runtime but argument conversion and division, so any other call into it fails the run.
"""

import struct
from collections.abc import Callable
from itertools import count
from pathlib import Path
from types import FunctionType
from typing import Any

import unicorn
from unicorn import arm_const as arm

from .._device.compiler import compile_source
from .._errors import RehabandError
from .._paths import FIRMWARE
from .._runtime.loader import Firmware
from .mpy_file import viper_functions

_CODE, _CODE_BYTES = 0x1000_0000, 0x4_0000
_RETURN, _IDENTITY, _DIVIDE, _MODULO, _FIRST_KERNEL = (_CODE + 0x1000 * page for page in range(5))
_RAM, _RAM_BYTES = 0x2000_0000, 0x4000
_FUNCTION, _CONTEXT, _CONSTANTS, _TABLE, _ARGUMENTS = (_RAM + 0x400 * slot for slot in range(5))
# Each array ends where its region does, so that a kernel that runs over the end faults.
_ARRAYS, _ARRAY_BYTES, _ARRAY_STRIDE, _MOST_ARGUMENTS = 0x3000_0000, 0x4_0000, 0x10_0000, 12
_RUNTIME_SLOTS = {3: _IDENTITY, 4: _IDENTITY, 46: _DIVIDE, 47: _MODULO}
_BX_LR = b"\x70\x47"

_copies = count()


def _signed(word: int) -> int:
    return (word ^ 0x8000_0000) - 0x8000_0000


class CortexM0:
    def __init__(self) -> None:
        self.firmware = Firmware(f"cortex_m0_{next(_copies)}", self._kernel)
        self.instructions = 0  # counted only after `count_instructions`
        self.divisions = 0
        self._next_code = _FIRST_KERNEL
        self._modules: dict[str, list[bytes]] = {}
        cpu = self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)
        cpu.mem_map(_CODE, _CODE_BYTES, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        data = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        cpu.mem_map(_RAM, _RAM_BYTES, data)
        for slot in range(_MOST_ARGUMENTS):
            cpu.mem_map(_ARRAYS + slot * _ARRAY_STRIDE, _ARRAY_BYTES, data)
        # A function object leads to its module's context, that to the constants, and those to the table.
        cpu.mem_write(_FUNCTION, struct.pack("<2I", 0, _CONTEXT))
        cpu.mem_write(_CONTEXT, struct.pack("<4I", 0, 0, 0, _CONSTANTS))
        cpu.mem_write(_CONSTANTS, struct.pack("<I", _TABLE) * 256)
        for slot, address in _RUNTIME_SLOTS.items():
            cpu.mem_write(_TABLE + 4 * slot, struct.pack("<I", address | 1))
            cpu.mem_write(address, _BX_LR)
        cpu.hook_add(unicorn.UC_HOOK_CODE, self._divide, begin=_DIVIDE, end=_MODULO)

    def count_instructions(self) -> None:
        """From the start only, and slow."""

        def tick(*_: Any) -> None:
            self.instructions += 1

        self._cpu.hook_add(unicorn.UC_HOOK_CODE, tick, begin=_FIRST_KERNEL, end=_CODE + _CODE_BYTES)

    def _divide(self, cpu: Any, address: int, *_: Any) -> None:
        dividend, divisor = (_signed(cpu.reg_read(register)) for register in (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1))
        cpu.reg_write(arm.UC_ARM_REG_R0, divmod(dividend, divisor)[address == _MODULO] & 0xFFFF_FFFF)
        self.divisions += 1

    def _kernel(self, function: FunctionType) -> Callable[..., Any]:
        path = Path(function.__code__.co_filename)
        name = path.relative_to(FIRMWARE).as_posix()
        if name not in self._modules:
            self._modules[name] = viper_functions(compile_source(path.read_text(encoding="utf-8"), name, "armv6m"))
        code = self._modules[name].pop(0)  # decorators run in the order of the definitions
        address = self._next_code
        self._cpu.mem_write(address, code)
        self._next_code += (len(code) + 15) & ~15
        return lambda *arguments: self._call(function.__name__, address, arguments)

    def _call(self, name: str, address: int, arguments: tuple[Any, ...]) -> int:
        cpu = self._cpu
        words = []
        placed: dict[int, tuple[int, memoryview]] = {}
        for argument in arguments:
            if not isinstance(argument, int) and id(argument) not in placed:
                view = memoryview(argument).cast("B")
                at = _ARRAYS + len(placed) * _ARRAY_STRIDE + _ARRAY_BYTES - len(view)
                cpu.mem_write(at, view.tobytes())
                placed[id(argument)] = at, view
            words.append(argument & 0xFFFF_FFFF if isinstance(argument, int) else placed[id(argument)][0])
        cpu.mem_write(_ARGUMENTS, struct.pack(f"<{len(words)}I", *words))
        for register, value in (
            (arm.UC_ARM_REG_R0, _FUNCTION),
            (arm.UC_ARM_REG_R1, len(words)),
            (arm.UC_ARM_REG_R2, 0),
            (arm.UC_ARM_REG_R3, _ARGUMENTS),
            (arm.UC_ARM_REG_SP, _RAM + _RAM_BYTES),
            (arm.UC_ARM_REG_LR, _RETURN | 1),
        ):
            cpu.reg_write(register, value)
        try:
            cpu.emu_start(address | 1, _RETURN)
        except unicorn.UcError as error:
            raise RehabandError(
                f"The kernel {name} faulted on the Cortex-M0: {error}. This is a firmware bug."
            ) from None
        for at, view in placed.values():
            if not view.readonly:
                view[:] = cpu.mem_read(at, len(view))
        return _signed(cpu.reg_read(arm.UC_ARM_REG_R0))
