"""The driver of ``sdipt.run``, in a process of its own.

A notebook has its own event loop and signal handlers, and Dask's workers would import a script and run it again.
"""

import logging
import os
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from sdipt.errors import InputError, Stopped
from sdipt.logs import written_by


def main() -> None:
    """Send ``(kind, value)`` for log records and progress, and at last the sweep's number or an error."""
    from sdipt.runners.driver.sweep import open_database, run_sweep

    os.set_inheritable(int(sys.argv[1]), False)
    caller, lock = Connection(int(sys.argv[1])), threading.Lock()

    def send(kind: str, value: object) -> None:
        with lock:
            caller.send((kind, value))

    def forward(record: logging.LogRecord) -> None:
        send("record", (record.levelno, record.getMessage()))

    with written_by(forward), suppress(KeyboardInterrupt, ConnectionError, EOFError):  # the caller has given up
        config, grid = caller.recv()
        try:
            with open_database(config) as database:
                sweep = run_sweep(config, grid, database, lambda done: send("progress", done))
        except (InputError, Stopped) as error:
            send("error", error)
        else:
            send("done", sweep)


if __name__ == "__main__":
    main()
