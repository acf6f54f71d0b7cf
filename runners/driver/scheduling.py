"""``sdipt scheduler``: a Dask scheduler for ``cluster=remote`` that takes only those who have its key."""

import asyncio
import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import dask
from distributed import Scheduler

from sdipt.errors import InputError
from sdipt.runners.driver.job_scripts import QUIET
from sdipt.runners.driver.keys import ensure_key, security_of

_EVERYWHERE = "0.0.0.0"


def serve(
    host: str | None, port: int, dashboard_address: str, key: Path | None, started: Callable[[str, Path], None]
) -> None:
    """Run until interrupted or terminated. ``started`` gets the address and the key's file.

    Without a ``key``, a new one is made in the working folder, and removed at the end.
    """
    file = (key or Path(f"sdipt-{secrets.token_hex(4)}.key")).absolute()

    async def run() -> None:
        security = security_of(ensure_key(file))
        async with Scheduler(
            host=host or _EVERYWHERE, port=port, protocol="tls", security=security, dashboard_address=dashboard_address
        ) as scheduler:
            for number in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, lambda: asyncio.create_task(scheduler.close()))
            name = socket.gethostname() if host in (None, _EVERYWHERE) else host
            started(f"tls://{name}:{scheduler.port}", file)
            await scheduler.finished()

    try:
        with dask.config.set(QUIET), suppress(KeyboardInterrupt):
            asyncio.run(run())
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"cannot start the scheduler on port {port}: {error.__cause__ or error}") from None
    finally:
        if key is None:
            file.unlink(missing_ok=True)
