"""Takes the machine code of the viper functions out of a version 6 .mpy file."""

import io

_BYTECODE, _VIPER = 0, 2
_STR, _BYTES, _TUPLE = 5, 6, 10


class _Reader(io.BytesIO):
    def number(self) -> int:
        value = 0
        while True:
            byte = self.read(1)[0]
            value = value << 7 | byte & 0x7F
            if not byte & 0x80:
                return value

    def skip_constant(self) -> None:
        kind = self.read(1)[0]
        if kind == _TUPLE:
            for _ in range(self.number()):
                self.skip_constant()
        elif kind >= _STR:
            self.read(self.number() + (kind in (_STR, _BYTES)))

    def code(self) -> list[bytes]:
        header = self.number()
        kind, has_children, body = header & 3, header & 4, self.read(header >> 3)
        if kind not in (_BYTECODE, _VIPER) or (kind == _VIPER and self.number() >> 4):
            raise ValueError("only bytecode and plain viper functions can be read")
        found = [body] if kind == _VIPER else []
        for _ in range(self.number() if has_children else 0):
            found += self.code()
        return found


def viper_functions(mpy: bytes) -> list[bytes]:
    """In the order of their definitions."""
    reader = _Reader(mpy)
    if reader.read(4)[:2] != b"M\x06":
        raise ValueError("not a version 6 .mpy file")
    names, constants = reader.number(), reader.number()
    for _ in range(names):
        length = reader.number()
        if not length & 1:  # an odd one numbers a built-in name
            reader.read((length >> 1) + 1)
    for _ in range(constants):
        reader.skip_constant()
    return reader.code()
