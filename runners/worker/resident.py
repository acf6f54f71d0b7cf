"""The warm child that a worker keeps on each of its cores: starting it, and giving it a core to itself."""

import contextlib
import time
from collections.abc import Iterator

from sdipt.errors import Stopped
from sdipt.runners.config import Limits
from sdipt.runners.worker.child_handle import Child, Failed
from sdipt.runners.worker.cores import claimed_core, turn_to_start

_MOST_STARTS = 20
_CROWDED_SHARE = 0.25


class Resident:
    def __init__(self) -> None:
        self._child: Child | None = None
        self._crowded = False
        #: The digest of the code that the child has loaded.
        self.digest = ""

    def ready(self, limits: Limits) -> Child:
        """Give the child, started anew if the last has ended."""
        starts = 0
        while self._child is None or not self._child.alive():
            self.kill()
            with turn_to_start():
                self._child, starts = Child("sdipt.runners.child.server"), starts + 1
                try:
                    self.digest = str(self._child.reply(limits.setup_breach))
                except Failed as failed:
                    if not failed.killed or starts == _MOST_STARTS:
                        raise Stopped(f"on starting, {failed.cause}") from None
        return self._child

    @contextlib.contextmanager
    def pinned(self, child: Child, wanted: bool) -> Iterator[None]:
        """Pin the child to a free physical core, by preference the one on which the kernel last put it.

        Claims do not reach into other containers, or to other programs. So a child that had to wait for its core
        is let loose for the next batch, in which the kernel moves it to a quieter one.
        """
        wanted = wanted and not self._crowded
        with claimed_core(child.last_core()) if wanted else contextlib.nullcontext() as core:
            child.pin(core)
            started, queued = time.monotonic(), child.queued_seconds()
            yield
            waited = child.queued_seconds() - queued
            self._crowded = core is not None and waited > _CROWDED_SHARE * max(1, time.monotonic() - started)

    def kill(self) -> None:
        if self._child is not None:
            self._child.kill()
