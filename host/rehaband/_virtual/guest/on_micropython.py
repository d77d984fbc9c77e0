"""Makes unix MicroPython a board: littlefs on the modelled flash, mounted as the only file system."""

import os
import socket
import sys

import vfs
import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4096
# rp2 reads 32 bytes at a time. Reading more changes nothing on the flash, and is quicker here.
GEOMETRY = {"progsize": 256, "readsize": 256}
_IPPROTO_TCP, _TCP_NODELAY = 6, 1


class Flash:
    image: "Any"

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self.image.seek(block * _BLOCK_BYTES + offset)
        self.image.readinto(buffer)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        wire.ask(wire.FLASH_PROGRAM, 0, block * _BLOCK_BYTES + offset, data)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == 4:
            return int(wire.fact(wire.FLASH_BLOCKS))
        if operation == 6:
            wire.ask(wire.FLASH_ERASE, 0, block)
        return _BLOCK_BYTES if operation == 5 else 0


def prepare(port: int, storage: str) -> None:
    """`storage` is the descriptor of the flash's image."""
    link = socket.socket()
    link.connect(socket.getaddrinfo("127.0.0.1", port)[0][-1])
    link.setsockopt(_IPPROTO_TCP, _TCP_NODELAY, 1)
    wire.attach(link)
    Flash.image = open(int(storage), "rb")
    if "esp32" in sys.modules:  # VfsLfs2's defaults, with which a file over 128 bytes takes a block of its own
        GEOMETRY.update(progsize=32, readsize=32)
    flash: Any = Flash()
    littlefs: Any = vfs.VfsLfs2  # the stubs take it for a block device
    try:
        filesystem = littlefs(flash, **GEOMETRY)
    except OSError:  # as rp2 does
        littlefs.mkfs(flash, **GEOMETRY)
        filesystem = littlefs(flash, **GEOMETRY)
    vfs.umount("/")
    vfs.mount(filesystem, "/")
    os.chdir("/")
    sys.path[:] = ["", ".frozen", "/lib"]
