"""Stands in for `machine`. The chips are on the host's side, so they take none of the firmware's heap."""

import wire

VIRTUAL_BOARD = ""


def reset() -> None:
    wire.ask(wire.RESET)


class Pin:
    IN = 0
    OUT = 1

    def __init__(self, number: int, mode: int = IN, value: "int | None" = None) -> None:
        self.number = number
        if value is not None:
            self.value(value)

    def value(self, level: int) -> None:
        wire.ask(wire.PIN_WRITE, self.number, level)


class I2C:
    def __init__(self, bus: int, *, sda: Pin, scl: Pin, freq: int = 400_000, timeout: int = 50_000) -> None:
        self._bus = bus
        wire.ask(wire.I2C_OPEN, bus, 0, f"{sda.number} {scl.number} {freq} {timeout}".encode())

    def scan(self) -> "list[int]":
        found = []
        for address in range(0x08, 0x78):
            try:
                self.writeto(address, b"")
                found.append(address)
            except OSError:
                pass
        return found

    def writeto(self, address: int, data: bytes) -> None:
        wire.ask(wire.I2C_TRANSFER, self._bus, address, data)

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        wire.ask(wire.I2C_TRANSFER, self._bus, address, b"", buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        wire.ask(wire.I2C_REGISTER, self._bus, address << 8 | register, data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        wire.ask(wire.I2C_REGISTER, self._bus, address << 8 | register, b"", buffer)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)
