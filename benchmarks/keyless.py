"""Whether a scheduler of our own takes a client that lacks its key."""

import asyncio
import tempfile
from pathlib import Path

from distributed import rpc

from sdipt.runners.driver.keys import ensure_key, security_of


def answers(port: int, key: Path | None) -> bool:
    """Ask on loopback who is there: with a key over TLS, and with none over plain TCP."""

    async def ask() -> bool:
        arguments = security_of(ensure_key(key)).get_connection_args("client") if key else {}
        if key:  # so that only the scheduler's own check can refuse it
            arguments["ssl_context"].verify_mode = 0
        address = f"{'tls' if key else 'tcp'}://127.0.0.1:{port}"
        try:
            async with rpc(address, connection_args=arguments, timeout=1) as server:
                return bool((await asyncio.wait_for(server.identity(), 10))["type"])
        except OSError:
            return False

    return asyncio.run(ask())


def takes_only(port: int, key: Path) -> bool:
    """Tell whether it answers with this key, and neither without a key nor with another."""
    with tempfile.TemporaryDirectory() as folder:
        refuses = not answers(port, None) and not answers(port, Path(folder, "other.key"))
    return refuses and answers(port, key)
