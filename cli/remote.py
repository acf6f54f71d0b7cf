"""The commands that serve ``cluster=remote``: ``sdipt scheduler`` and ``sdipt worker``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sdipt.cli.printing import printable


def scheduler(
    key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the key here, and use it again. Default: a new one.")
    ] = None,
    host: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Listen only here. Default: everywhere.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="With 0, any free one.")] = 8786,
    dashboard_address: Annotated[str, typer.Option(metavar="HOST:PORT", help="Of its web pages.")] = "127.0.0.1:8787",
) -> None:
    """Start a scheduler for cluster=remote that takes only those who have its key."""
    from sdipt.runners.driver.scheduling import serve

    def started(address: str, file: Path) -> None:
        workers = shlex.join(["sdipt", "worker", address, "--key", str(file)])
        sweep = shlex.join(["sdipt", "run", "cluster=remote", f"cluster.address={address}", f"cluster.tls.key={file}"])
        print(printable(f"address: {address}\nkey: {file}\nOn each node: {workers}\nFor a sweep: {sweep}"), flush=True)

    serve(host, port, dashboard_address, key, started)


def worker(
    context: typer.Context,
    address: Annotated[str, typer.Argument(help="The scheduler, such as tls://head:8786.")],
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The key that sdipt scheduler made.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="How many to start. By default, one for each core.")
    ] = None,
) -> None:
    """Start workers for cluster=remote that restart themselves. Other flags go to dask worker."""
    from sdipt.runners.driver.restarting import keep_workers

    keep_workers(address, key, workers, context.args)
