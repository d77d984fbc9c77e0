"""Makes unix MicroPython a board: littlefs on the modelled flash, mounted as the only file system."""

import os
import socket
import sys

import vfs
import wire

_BLOCK_BYTES = 4096
_IPPROTO_TCP, _TCP_NODELAY = 6, 1


class _Flash:
    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        wire.ask(wire.FLASH_READ, 0, block * _BLOCK_BYTES + offset, b"", buffer)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        wire.ask(wire.FLASH_PROGRAM, 0, block * _BLOCK_BYTES + offset, data)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == 4:
            return int(wire.fact(wire.FLASH_BLOCKS))
        if operation == 6:
            wire.ask(wire.FLASH_ERASE, 0, block)
        return _BLOCK_BYTES if operation == 5 else 0


def prepare(port: int, folder: str) -> None:
    link = socket.socket()
    link.connect(socket.getaddrinfo("127.0.0.1", port)[0][-1])
    link.setsockopt(_IPPROTO_TCP, _TCP_NODELAY, 1)
    wire.attach(link)
    flash = _Flash()
    try:
        filesystem = vfs.VfsLfs2(flash, progsize=256)
    except OSError:  # as rp2 does
        vfs.VfsLfs2.mkfs(flash, progsize=256)
        filesystem = vfs.VfsLfs2(flash, progsize=256)
    vfs.umount("/")
    vfs.mount(filesystem, "/")
    os.chdir("/")
    sys.path[:] = ["", ".frozen", "/lib"]
