"""Messages to a worker that sleeps while the solver is timed, and is woken only when it must be."""

import os
import pickle
from multiprocessing.connection import Connection

_UNREAD_BYTES = 24_000  # well within what a pipe holds


class Outbox:
    def __init__(self, outgoing: Connection, bell: int) -> None:
        self._outgoing, self._bell, self._unread = outgoing, bell, 0

    def send(self, message: object) -> None:
        data = pickle.dumps(message)
        self._unread += len(data)
        if self._unread > _UNREAD_BYTES:
            self.ring()
        self._outgoing.send_bytes(data)

    def ring(self) -> None:
        os.write(self._bell, b"!")
        self._unread = 0
