"""Which workers can take a task now. Dask notices a worker or a scheduler that dies, but not soon one that freezes."""

import math
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from distributed.comm.addressing import get_address_host

from sdipt.errors import InputError, Stopped
from sdipt.logs import log
from sdipt.runners.driver.clusters import Pool
from sdipt.timeouts import scaled

LOOK_SECONDS = 1.0
_STARTING_SECONDS = scaled(4.0)
_REPLY_SECONDS, _SCHEDULER_SECONDS = scaled(10.0), scaled(600.0)
# A worker is silent once its last heartbeat is the same in so many more polls, and for so long.
_POLL_SECONDS, _SILENT_POLLS, _SILENT_SECONDS = scaled(4.0), 3, scaled(20.0)
_FULL_DISK_SECONDS = scaled(60.0)


class _Heartbeat(NamedTuple):
    """``last_seen`` is on the scheduler's clock, so it is only compared with itself."""

    last_seen: float
    since: float
    polls: int = 0


def solves_at_once(workers: Mapping[str, int], threads: int) -> dict[str, int]:
    """From each worker's Dask threads, give the solves of so many threads that it may run at once, if any.

    What the workers of one host have left over is pooled, and every host gets at least one solve.
    """
    solves = {worker: count // threads for worker, count in workers.items()}
    by_host = defaultdict(list)
    for worker in sorted(workers, key=lambda worker: (-(workers[worker] % threads), worker)):
        by_host[get_address_host(worker)].append(worker)
    for neighbours in by_host.values():
        wanted = max(1, sum(map(workers.__getitem__, neighbours)) // threads)
        for worker in neighbours[: wanted - sum(map(solves.__getitem__, neighbours))]:
            solves[worker] += 1
    return {worker: count for worker, count in solves.items() if count}


class Availability:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._client = pool, pool.client
        #: The workers that answer, and the solves that each of the usable ones may run at once.
        self.answering: set[str] = set()
        self.solves: dict[str, int] = {}
        self._refused: dict[str, str] = {}
        self._full: dict[str, tuple[str, float]] = {}
        self._heartbeats: dict[str, _Heartbeat] = {}
        self._silent: set[str] = set()
        self._looked = self._polled = -math.inf
        self._scheduler_silent_since: float | None = None
        self._alone_since: float | None = None
        self._said_alone = self._said_silent = False

    def look(self, busy: bool) -> bool:
        """Learn which workers there are now, and tell whether the scheduler answers. ``busy`` says that some work."""
        if time.monotonic() - self._looked < LOOK_SECONDS and self.solves:
            return True
        if (present := self._ask("ncores")) is None:
            return False
        if time.monotonic() - self._polled > _POLL_SECONDS:
            if (identity := self._ask("identity")) is None:
                return False
            self._note_heartbeats(identity["workers"])
        self._looked = now = time.monotonic()
        if self._pool.jobs and self._pool.jobs.error:
            raise self._pool.jobs.error
        self.answering = present.keys() - self._silent
        full = {worker: cause for worker, (cause, until) in self._full.items() if worker in present and now < until}
        usable = {worker: present[worker] for worker in self.answering - self._refused.keys() - full.keys()}
        self.solves = solves_at_once(usable, self._pool.threads)
        self._pool.workers = sum(self.solves.values())
        if self.solves:
            self._alone_since, self._said_alone = None, False
        elif not busy:
            self._wait_for_workers(present, full)
        return True

    def look_soon(self) -> None:
        self._looked = -math.inf

    def _ask(self, question: str) -> Any:
        """Give the scheduler's reply, or ``None`` while it is connected but silent."""
        asked, since = time.monotonic(), self._scheduler_silent_since
        most = self._pool.wait_seconds or _SCHEDULER_SECONDS
        if self._client.status != "running" or self._client.scheduler is None:
            raise Stopped("lost the Dask scheduler (the connection closed)")
        if since is not None and asked - since > most:
            raise Stopped(f"lost the Dask scheduler (no answer for {asked - since:.0f} s)")
        try:
            seconds = _REPLY_SECONDS * (1 if since is None else 2)
            reply = self._client.sync(getattr(self._client.scheduler, question), callback_timeout=seconds)
        except (OSError, AttributeError, CancelledError):
            self._scheduler_silent_since = since = since or asked
            time.sleep(LOOK_SECONDS)  # in which a connection that is closing has time to close
            if not self._said_silent and time.monotonic() - since > _REPLY_SECONDS and self._client.status == "running":
                self._said_silent = True
                log.warning(f"the Dask scheduler does not answer; waiting up to {most:g} s.")
            return None
        if self._said_silent:
            log.warning("the Dask scheduler answers again.")
        if since is not None:  # what it knew of the workers is out of date
            self._scheduler_silent_since, self._alone_since, self._said_silent = None, None, False
            self._heartbeats = {worker: self._heartbeats[worker] for worker in self._silent}
        return reply

    def _note_heartbeats(self, workers: Mapping[str, Any]) -> None:
        self._polled = now = time.monotonic()
        before, self._heartbeats = self._heartbeats, {}
        most = max(_SILENT_SECONDS, len(workers) / 50)  # Dask asks for fewer heartbeats from more workers
        self._silent &= workers.keys()
        for worker, facts in workers.items():
            if (old := before.get(worker)) and old.last_seen == facts["last_seen"]:
                self._heartbeats[worker] = old._replace(polls=old.polls + 1)
                if old.polls + 1 >= _SILENT_POLLS and now - old.since > most and worker not in self._silent:
                    self._silent.add(worker)
                    log.warning(f"worker {worker} has not answered for {now - old.since:.0f} s. Others get its runs.")
            else:
                self._heartbeats[worker] = _Heartbeat(facts["last_seen"], now)
                if worker in self._silent:
                    self._silent.remove(worker)
                    log.warning(f"worker {worker} answers again.")

    def _wait_for_workers(self, present: Mapping[str, int], full: Mapping[str, str]) -> None:
        wait_seconds, jobs = self._pool.wait_seconds, self._pool.jobs
        if present and self._alone_since is None and present.keys() <= self._refused.keys() | full.keys():
            if full:
                raise Stopped(f"no worker has room on its disk: {next(iter(full.values()))}")
            raise InputError(f"every worker was refused. {self._refused[next(iter(present))]}")
        if self._alone_since is None:
            self._alone_since = self._looked
        elif wait_seconds and self._looked - self._alone_since > wait_seconds:
            raise Stopped(f"no usable worker for cluster.wait_seconds={wait_seconds:g}")
        elif not self._said_alone and self._looked - self._alone_since > _STARTING_SECONDS:
            self._said_alone = True
            queued = f" Jobs running or queued: {len(jobs.alive)}." if jobs else ""
            log.warning(f"waiting for workers.{queued}")

    def refuse(self, worker: str, cause: str, remedy: str = "Install the same version and restart it.") -> None:
        if worker not in self._refused:
            self._refused[worker] = f"Worker {worker} is refused: {cause}. {remedy}"
            log.warning(self._refused[worker])
        self._leave_out(worker)

    def set_aside(self, worker: str, cause: str) -> None:
        """Send nothing for a while to a worker whose disk is full."""
        if worker not in self._full:
            log.warning(f"worker {worker} is set aside, and is tried again each minute: {cause}.")
        self._full[worker] = cause, time.monotonic() + _FULL_DISK_SECONDS
        self._leave_out(worker)

    def _leave_out(self, worker: str) -> None:
        self.solves.pop(worker, None)
        self.look_soon()
