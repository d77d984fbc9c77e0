"""Makes unix MicroPython a board: littlefs on the modelled flash, mounted as the only file system."""

import os
import sys

import vfs
import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 4096
# rp2 reads 32 bytes at a time. Reading more changes nothing on the flash, and is quicker here.
GEOMETRY = {"progsize": 256, "readsize": 256}


class BlockDevice:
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


class _Pipes:
    def __init__(self, replies: str, requests: str) -> None:
        self.readinto = open(int(replies), "rb").readinto
        self.write = open(int(requests), "wb").write


def prepare(pipes: str, storage: str) -> None:
    """Connect to the host, and mount the flash. `pipes` has two file descriptors, and `storage` that of the image."""
    wire.attach(_Pipes(*pipes.split(",")))
    BlockDevice.image = open(int(storage), "rb")
    if "esp32" in sys.modules:  # VfsLfs2's defaults, with which a file over 128 bytes takes a block of its own
        GEOMETRY.update(progsize=32, readsize=32)
    flash: Any = BlockDevice()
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
