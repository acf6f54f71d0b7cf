"""A throwaway PostgreSQL server on loopback, and a PgBouncer before it, for the soak and for the tests."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import psutil

_PGBOUNCER = """
[databases]
* = host=127.0.0.1 port={server}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
min_pool_size = 3
server_round_robin = 1
"""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def frozen(processes: Sequence[psutil.Process]) -> Iterator[None]:
    def send(number: signal.Signals) -> None:
        for process in processes:
            with contextlib.suppress(psutil.Error):
                process.send_signal(number)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


class Postgres:
    """It asks for a password. Raises ``FileNotFoundError`` if PostgreSQL is not installed."""

    password = "s3cret-Hunter2"

    def __init__(self) -> None:
        found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
        if not (initdb := next(filter(None, found), None)):
            raise FileNotFoundError("PostgreSQL's initdb is not installed")
        self.bin, self.port, self.databases = Path(initdb).resolve().parent, free_port(), 0
        self.user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        self.folder = Path(tempfile.mkdtemp(prefix="sdipt-postgres-"))
        (self.folder / "password").write_text(self.password)
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "-D", "data", "-U", "sdipt", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "-N")
        self.start()

    def _popen(self, program: str, *arguments: str) -> psutil.Popen:
        env = {**os.environ, "PGPASSWORD": self.password, "LC_ALL": "C"}
        with (self.folder / "log").open("a") as log:
            command = [str(self.bin / program), *arguments]
            return psutil.Popen(command, cwd=self.folder, user=self.user, env=env, stdout=log, stderr=log)

    def _run(self, program: str, *arguments: str) -> None:
        if self._popen(program, *arguments).wait():
            raise RuntimeError((self.folder / "log").read_text()[-2000:])

    def start(self) -> None:
        where = ["-h", "127.0.0.1", "-p", str(self.port)]
        self._server = self._popen("postgres", "-D", "data", "-k", "", *where)
        deadline = time.monotonic() + 120
        while subprocess.run([self.bin / "pg_isready", "-q", *where]).returncode:
            if time.monotonic() > deadline:
                raise RuntimeError((self.folder / "log").read_text()[-2000:])
            if self._server.poll() is not None:  # a killed process still held its shared memory
                self._server = self._popen("postgres", "-D", "data", "-k", "", *where)
            time.sleep(0.05)

    def kill(self) -> None:
        self._server.suspend()
        for process in [*self._server.children(), self._server]:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._server.wait()

    @contextlib.contextmanager
    def frozen(self) -> Iterator[None]:
        with frozen([self._server]), frozen(self._server.children()):
            yield

    @contextlib.contextmanager
    def behind_pgbouncer(self, url: str) -> Iterator[str]:
        """Give a database's URL through a pooler, which hands each transaction to another session in turn."""
        port, settings = free_port(), self.folder / "pgbouncer.ini"
        (self.folder / "users").write_text(f'"sdipt" "{self.password}"\n')
        settings.write_text(_PGBOUNCER.format(server=self.port, port=port))
        with (self.folder / "log").open("a") as log:
            pooler = subprocess.Popen(["pgbouncer", settings], cwd=self.folder, user=self.user, stdout=log, stderr=log)
        try:
            while subprocess.run([self.bin / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]).returncode:
                if pooler.poll() is not None:
                    raise RuntimeError((self.folder / "log").read_text()[-2000:])
            yield url.replace(f":{self.port}/", f":{port}/")
        finally:
            pooler.kill()
            pooler.wait()

    def new_url(self, *flags: str) -> str:
        self.databases += 1
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self.port), "-U", "sdipt", *flags, f"d{self.databases}")
        return f"postgresql://sdipt:{self.password}@127.0.0.1:{self.port}/d{self.databases}"

    def count_runs(self, url: str) -> int:
        import psycopg

        with psycopg.connect(url) as connection, contextlib.suppress(psycopg.errors.UndefinedTable):
            return int(connection.execute("SELECT count(*) FROM runs").fetchall()[0][0])
        return 0

    def dump(self, url: str) -> str:
        return subprocess.check_output([self.bin / "pg_dump", url], text=True)

    def remove(self) -> None:
        self._server.send_signal(signal.SIGQUIT)
        self._server.wait()
        shutil.rmtree(self.folder)
