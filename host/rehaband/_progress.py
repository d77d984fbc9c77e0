"""Long work reports itself here. The command line shows it; a library user sees nothing."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

_Item = TypeVar("_Item")

notes = logging.getLogger("rehaband")
display: ContextVar[Callable[[Sequence[Any], str], Iterable[Any]] | None] = ContextVar("display", default=None)


def track(items: Sequence[_Item], doing: str) -> Iterable[_Item]:
    show = display.get()
    return show(items, doing) if show and len(items) > 1 else items
