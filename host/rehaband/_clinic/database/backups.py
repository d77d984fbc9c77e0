"""Makes and finds the copies of a database that are kept beside it from before an upgrade."""

import os
import re
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from ..._errors import RehabandError


def make_backup(database: Path, version: int) -> Path:
    """Copy the database to a new file that only its owner can read, and return its path. Hold the write lock first."""
    database = database.resolve()
    names = (f"{database.name}.v{version}{f'-{number}' if number > 1 else ''}.bak" for number in count(1))
    backup = next(path for path in map(database.with_name, names) if not path.exists())
    draft = unfinished_backup(database)
    try:
        draft.unlink(missing_ok=True)
        os.close(os.open(draft, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
        try:
            # Through SQLite: closing the file after a plain copy would drop this process's locks on it.
            with closing(sqlite3.connect(database)) as source, closing(sqlite3.connect(draft)) as copy:
                source.backup(copy)
            draft.replace(backup)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, sqlite3.Error) as error:
        raise RehabandError(
            f"{database} has an older format, and its backup could not be written before the upgrade "
            f"({error.strerror if isinstance(error, OSError) else error}). Nothing was changed. "
            "Check that its folder can be written to, and has room for a second copy."
        ) from None
    return backup


def find_backups(database: Path) -> list[Path]:
    """Return the backups that `make_backup` has left beside a database."""
    database = database.resolve()
    pattern = re.compile(re.escape(database.name) + r"\.v[0-9]+(-[0-9]+)?\.bak")
    return sorted(path for path in database.parent.iterdir() if pattern.fullmatch(path.name))


def unfinished_backup(database: Path) -> Path:
    """Return where a backup is while it is being written. A power cut can leave it there."""
    database = database.resolve()
    return database.with_name(f"{database.name}.bak.part")
