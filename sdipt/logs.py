"""The logger ``sdipt``. Progress has the level INFO, and what bears on the results has the level WARNING."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("sdipt")


class _Handler(logging.Handler):
    def __init__(self, write: Callable[[logging.LogRecord], None]) -> None:
        super().__init__()
        self._write = write

    def emit(self, record: logging.LogRecord) -> None:
        self._write(record)


@contextmanager
def written_by(write: Callable[[logging.LogRecord], None]) -> Iterator[None]:
    """Give each record to ``write`` meanwhile, from INFO up unless the logger has a level of its own."""
    handler, level = _Handler(write), log.level
    log.addHandler(handler)
    log.setLevel(level or logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def muted(*packages: str) -> Iterator[None]:
    """Silence the loggers of these packages meanwhile, and no others."""
    below = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] in packages]
    levels = {name: logging.getLogger(name).level for name in [*packages, *below]}
    for name in levels:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)
