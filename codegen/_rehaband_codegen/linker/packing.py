"""Packs a generated model's table into bits, with nothing lost. As calls it would take twice the space."""

import ast
from itertools import groupby

_WIDTH_BITS = 5
# A line is three fields: two of one value, and one of the rest. A field is a width, then values of that width.
_UNPACK = """
def unpack(add, data, lines, values):
    at = held = bits = 0

    def take(width):
        nonlocal at, held, bits
        while bits < width:
            held |= data[at] << bits
            at += 1
            bits += 8
        value = held & (1 << width) - 1
        held >>= width
        bits -= width
        return value

    line = [0] * values
    for _ in range(lines):
        for index in range(values):
            if index < 3:
                width = take(5)
            line[index] = take(width + 1) - (1 << width)
        add(*line)
"""


def pack_model(source: str) -> str:
    """Arguments lose their keywords, which the generator writes in order."""
    statements = [_UNPACK]
    for is_line, group in groupby(ast.parse(source).body, lambda node: ast.unparse(node).startswith("add(")):
        if is_line:
            lines = [ast.literal_eval(f"[{ast.unparse(node)[4:-1]}]") for node in group]
            statements.append(f"unpack(add, {_packed(lines)!r}, {len(lines)}, {len(lines[0])})")
            continue
        for statement in group:
            for node in ast.walk(statement):
                if isinstance(node, ast.Call):
                    node.args, node.keywords = [*node.args, *(keyword.value for keyword in node.keywords)], []
            statements.append(ast.unparse(statement))
    return "\n".join(statements)


def _packed(lines: list[list[int]]) -> bytes:
    packed = bits = 0
    for field in (field for line in lines for field in (line[:1], line[1:2], line[2:]) if field):
        width = max(max(value, ~value).bit_length() for value in field)  # without the sign
        for value, size in ((width, _WIDTH_BITS), *((value + (1 << width), width + 1) for value in field)):
            packed |= value << bits
            bits += size
    return packed.to_bytes((bits + 7) // 8, "little")
