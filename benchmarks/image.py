"""Run the Compose file's scheduler, two workers and driver from the image, with no Docker daemon.

Run, as root: docker/build-without-docker FOLDER && python benchmarks/image.py FOLDER/sdipt.tar

Each is a container of buildah in a chroot, which shares this machine's network. PostgreSQL is this machine's own.
"""

import contextlib
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil
from compose import on_loopback
from playwright.sync_api import sync_playwright
from servers import Postgres

from sdipt.storage import load

_USER = 1000  # as in the Dockerfile
# The workers that the page's charts have data for.
_CHARTED = """() => window.Bokeh ? Bokeh.documents.flatMap(document => [...document.all_models])
    .flatMap(model => model.type == "ColumnDataSource" ? [...model.data.worker ?? []] : []) : []"""


class Containers:
    def __init__(self, archive: Path, folder: Path) -> None:
        self._folder, self._started = folder, list[psutil.Popen]()
        self._buildah = ["buildah", f"--root={folder}/storage", f"--runroot={folder}/run", "--storage-driver=vfs"]
        self.keys = folder / "keys"
        self.keys.mkdir(0o700)
        shutil.chown(self.keys, _USER)
        self._image = self._ask("pull", "--quiet", f"oci-archive:{archive}")

    def _ask(self, *words: str) -> str:
        return subprocess.check_output([*self._buildah, *words], text=True).strip()

    def _run(self, name: str, service: Any, command: Sequence[str]) -> list[str]:
        variables = [f"--env={key}={value}" for key, value in service.get("environment", {}).items()]
        variables.append(f"--volume={self.keys}:/keys")
        return [*self._buildah, "run", "--isolation=chroot", *variables, name.replace(" ", "-"), "--", *command]

    def log(self, name: str) -> str:
        return (self._folder / f"{name}.log").read_text()

    def start(self, name: str, service: Any) -> psutil.Popen:
        """Return once its health check, if it has one, has passed."""
        self._ask("from", "--name", name.replace(" ", "-"), self._image)
        with (self._folder / f"{name}.log").open("w") as log:
            command = self._run(name, service, service["command"])
            self._started.append(process := psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log))
        deadline, check = time.monotonic() + 120, service.get("healthcheck", {}).get("test", [])[1:]
        while check and subprocess.run(self._run(name, service, check), capture_output=True).returncode:
            if process.poll() is not None or time.monotonic() > deadline:
                raise SystemExit(f"{name} is not healthy:\n{self.log(name)}")
            time.sleep(1)
        return process

    def output(self, name: str, service: Any, *command: str) -> str:
        return subprocess.check_output(self._run(name, service, command), text=True)

    def close(self) -> None:
        for process in (process for process in self._started if process.poll() is None):
            for member in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.Error):
                    member.kill()
            process.wait()


def charted_workers(dashboard: str, workers: set[str]) -> set[str]:
    """Open the page in a browser, and give those of the workers that it shows."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(dashboard)
        deadline = time.monotonic() + 60
        while (found := workers & set(page.evaluate(_CHARTED))) != workers and time.monotonic() < deadline:
            time.sleep(1)
        return found


def trial(containers: Containers, postgres: Postgres) -> None:
    url = postgres.new_url()
    services = on_loopback(postgres, url, "/keys", workers=2)
    for name in ("scheduler", "worker 1", "worker 2"):
        containers.start(name, services[name])
    if containers.start("driver", driver := services["driver"]).wait():
        raise SystemExit(containers.log("driver"))
    runs = load(url)
    print(f"{len(runs):,} rows in PostgreSQL: {runs.status.value_counts().to_dict()}")
    if runs.empty or not set(runs.status) <= {"optimal", "feasible", "skipped"}:
        raise SystemExit("a run failed")
    print(containers.output("driver", driver, "sdipt", "report").strip())
    peers = ["solver=[highs,cp-sat]", "problem=sdipt-ue-h", "sizes=16", "seeds=1"]
    print(containers.output("driver", driver, *driver["command"], *peers).splitlines()[-1])
    if not set(load(url, 2).status) == {"optimal"}:
        raise SystemExit("a solver of the peers extra failed")

    started = {re.findall(r"Start worker at: +(\S+)", containers.log(f"worker {number}"))[0] for number in (1, 2)}
    dashboard = f"http://{services['scheduler']['command'][-1]}/status"
    shown = charted_workers(dashboard, started)
    print(f"{dashboard} shows {', '.join(sorted(shown))}")
    if shown != started:
        raise SystemExit(f"the workers are {started}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as working, contextlib.ExitStack() as stack:
        stack.callback((server := Postgres()).remove)
        trial(stack.enter_context(contextlib.closing(Containers(Path(sys.argv[1]).resolve(), Path(working)))), server)
