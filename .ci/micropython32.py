"""Unpacks a 32-bit ARM MicroPython into a folder: Debian's armhf build, and the qemu-arm that runs it.

    python .ci/micropython32.py FOLDER

FOLDER/bin/micropython then has a board's 31-bit integers and loads a Pico's .mpy files. The folder can be moved.
This needs apt and Debian's archive keyring. It installs nothing, and needs no root.
"""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO

_SUITE = "trixie"  # the first Debian with MicroPython
_PUBLIC_MIRROR = "http://deb.debian.org/debian"
_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
_LIBRARIES = ("libc6", "libgcc-s1", "libffi8", "libmbedcrypto16", "libmbedtls21", "libmbedx509-7")
# Each package, and which of its files to keep. Whole, qemu-user alone takes 450 MB.
_PACKAGES = {
    "qemu-user": "./usr/bin/qemu-arm",  # linked statically, so it runs on any Linux
    "micropython:armhf": "./usr/bin/micropython",
    **{f"{name}:armhf": "./usr/lib/arm-linux-gnueabihf/l*.so*" for name in _LIBRARIES},
}
_WRAPPER = """\
#!/bin/sh
usr="$(dirname "$(readlink -f "$0")")/../usr"
libraries="$usr/lib/arm-linux-gnueabihf"
exec "$usr/bin/qemu-arm" "$libraries/ld-linux-armhf.so.3" --library-path "$libraries" "$usr/bin/micropython" "$@"
"""
# Read after the machine's own settings, so its proxy still applies. Its hooks do not: one empties the machine's cache.
_APT_SETTINGS = """\
Dir::Etc::SourceList "{state}/sources.list";
Dir::Etc::SourceParts "/dev/null";
Dir::State::Lists "{state}/lists";
Dir::State::status "/dev/null";
Dir::Cache "{state}";
APT::Architectures:: "armhf";
APT::Update::Error-Mode "any";
Acquire::Languages "none";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
"""


class UnavailableError(Exception):
    """Says why this machine cannot have the runtime."""


def _run(*command: str | Path, folder: Path | None = None, stdin: IO[bytes] | None = None) -> str:
    """Run a program in `folder`, and return what it printed."""
    result = subprocess.run(command, cwd=folder, stdin=stdin, capture_output=True, text=True)
    if result.returncode:
        raise UnavailableError(f"{command[0]} failed: {result.stderr.strip()}")
    return result.stdout


def _mirror() -> str:
    """Return the address of the Debian mirror that this machine uses, or else of the public one."""
    system = platform.freedesktop_os_release()
    if system["ID"] == "debian":
        sources = _run("apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)")
        for line in sources.splitlines():
            suite, _, address = line.partition(" ")
            if suite == f"{system.get('VERSION_CODENAME')}-updates":  # other vendors' sources have no such suite
                return address
    return _PUBLIC_MIRROR


def _download(state: Path) -> None:
    """Download the packages into `state`. apt checks them against Debian's signature."""
    (state / "lists/partial").mkdir(parents=True)
    (state / "sources.list").write_text(f"deb [signed-by={_KEYRING}] {_mirror()} {_SUITE} main\n", encoding="utf-8")
    (state / "apt.conf").write_text(_APT_SETTINGS.format(state=state), encoding="utf-8")
    for action in (["update"], ["download", *_PACKAGES]):
        _run("apt-get", "-qq", "-c", state / "apt.conf", *action, folder=state)


def _unpack(package: Path, pattern: str, folder: Path) -> None:
    """Extract the files of a .deb whose paths match `pattern`."""
    with subprocess.Popen(["dpkg-deb", "--fsys-tarfile", package], stdout=subprocess.PIPE) as dpkg:
        _run("tar", "--extract", "--file=-", "--wildcards", pattern, folder=folder, stdin=dpkg.stdout)


def fetch(folder: Path) -> None:
    """Make `folder`, which appears only once the MicroPython in it has run."""
    if not shutil.which("apt-get"):
        raise UnavailableError("it comes from Debian, and this machine has no apt-get")
    if not _KEYRING.is_file():
        raise UnavailableError("Debian's signature cannot be checked. Install debian-archive-keyring")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        state, unpacked = Path(scratch), Path(scratch, "unpacked")
        _download(state)
        unpacked.mkdir()
        for name, pattern in _PACKAGES.items():
            (package,) = state.glob(f"{name.removesuffix(':armhf')}_*.deb")
            _unpack(package, pattern, unpacked)
        wrapper = unpacked / "bin/micropython"
        wrapper.parent.mkdir()
        wrapper.write_text(_WRAPPER, encoding="utf-8")
        wrapper.chmod(0o755)
        _run(wrapper, "-c", "import vfs; vfs.VfsLfs2")
        unpacked.rename(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where to unpack it; must not exist yet")
    folder = parser.parse_args().folder.resolve()
    if folder.exists():
        parser.error(f"{folder} exists. Remove it to fetch the runtime again.")
    try:
        fetch(folder)
    except UnavailableError as error:
        sys.exit(f"No 32-bit MicroPython, so its tests will skip: {error}")


if __name__ == "__main__":
    main()
