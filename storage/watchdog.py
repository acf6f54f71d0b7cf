"""Watching a transaction from another thread, since a database that freezes raises no error."""

import threading
import time
from collections.abc import Callable
from typing import Self

from sdipt.storage.postgresql import Server
from sdipt.timeouts import scaled

_STEP_SECONDS = scaled(0.5)
_PROBE_SECONDS = scaled(2.0)
# A notice is given once the server has been silent so long, or once a transaction has taken so long for any cause.
_SILENT_SECONDS, _SLOW_SECONDS = scaled(5.0), scaled(20.0)


class Watchdog(threading.Thread):
    """Names a stall, and ends it by cutting the connections. A SQLite file has no ``server``, and is never cut off.

    A slow query is told from a frozen server by whether the server answers another connection. ``most_silence`` gives
    the seconds for which it need not. ``most_seconds`` is the limit for a transaction that is never slow by itself.
    """

    def __init__(
        self,
        server: Server | None,
        most_silence: Callable[[], float],
        most_seconds: float,
        stalled: Callable[[str], None],
    ) -> None:
        super().__init__(daemon=True)
        self._server, self._most_silence, self._most_seconds = server, most_silence, most_seconds
        self._stalled = stalled
        self._over = threading.Event()
        self.began = self._answered = time.monotonic()
        #: Why it cut the connections, if it did.
        self.cause: str | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def run(self) -> None:
        told = probing = False
        woke = time.monotonic()
        while not self._over.wait(_STEP_SECONDS):
            if (slept := time.monotonic() - woke) > _SILENT_SECONDS:  # this process was suspended, not the server
                self.began, self._answered = self.began + slept, self._answered + slept
            woke = time.monotonic()
            taken = time.monotonic() - self.began
            silence = time.monotonic() - self._answered if self._server else 0.0
            if self._server and not probing and taken > _PROBE_SECONDS:
                probing = True
                threading.Thread(target=self._probe, args=[self._server], daemon=True).start()
            cause = f"no answer for {silence if silence > _SILENT_SECONDS else taken:.0f} s"
            if not told and (silence > _SILENT_SECONDS or taken > _SLOW_SECONDS):
                told = True
                self._stalled(cause)
            if self._server and (silence > self._most_silence() or taken > self._most_seconds):
                self.cause = self.cause or cause
                self._server.cut()

    def _probe(self, server: Server) -> None:
        while not self._over.is_set():
            if server.answers():
                self._answered = time.monotonic()
            self._over.wait(_PROBE_SECONDS)
