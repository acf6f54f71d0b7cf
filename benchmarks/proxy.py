"""A TCP proxy on loopback, through which the soak and the tests break connections as a network would."""

import contextlib
import socket
import threading
from collections.abc import Iterator


class Proxy:
    """Listens on ``port``, and passes each connection on to the port ``target``."""

    def __init__(self, target: int) -> None:
        self._target, self._listener = target, socket.create_server(("127.0.0.1", 0))
        self.port: int = self._listener.getsockname()[1]
        self._refusing = False
        #: The two ends of each connection, and an event that is set while it passes data on.
        self._connections: dict[tuple[socket.socket, socket.socket], threading.Event] = {}
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=[self._listener.accept()[0]], daemon=True).start()

    def _serve(self, near: socket.socket) -> None:
        with contextlib.suppress(OSError), near:
            if self._refusing:
                return
            with socket.create_connection(("127.0.0.1", self._target)) as far:
                self._connections[near, far] = flowing = threading.Event()
                flowing.set()
                back = threading.Thread(target=_pass_on, args=[far, near, flowing], daemon=True)
                back.start()
                _pass_on(near, far, flowing)
                back.join()
                del self._connections[near, far]

    @contextlib.contextmanager
    def cut(self) -> Iterator[None]:
        """Break every connection, and refuse new ones."""
        self._refusing = True
        for ends in self._connections.copy():
            _shut(*ends)
        try:
            yield
        finally:
            self._refusing = False

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Pass nothing over the present connections, not even their ends, while new ones work."""
        events = list(self._connections.copy().values())
        for flowing in events:
            flowing.clear()
        try:
            yield
        finally:
            for flowing in events:
                flowing.set()

    def close(self) -> None:
        with self.cut():
            _shut(self._listener)
            self._listener.close()


def _pass_on(source: socket.socket, sink: socket.socket, flowing: threading.Event) -> None:
    with contextlib.suppress(OSError):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(1 << 16):
            flowing.wait()
            sink.sendall(data)
    flowing.wait()
    _shut(source, sink)


def _shut(*ends: socket.socket) -> None:
    for end in ends:
        with contextlib.suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)
