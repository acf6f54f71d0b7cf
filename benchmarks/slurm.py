"""Submit a sweep to a real Slurm cluster of four nodes, close the shell, and check that every run is stored once.

Run, as root: python benchmarks/slurm.py

The driver's job has a wall time of one minute, which the sweep outlasts. One node is drained and its job cancelled,
as before a repair. sbatch prints a banner with numbers in it, and the user's profile has variables that would hide the
jobs, or override the config. Each driver's scheduler must refuse a client that lacks the sweep's key.
"""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from keyless import takes_only
from slurm_site import Slurm

from sdipt.storage import load

RUNS = 1500
SOLVER = "import time\n\ndef sleep(knapsack):\n    time.sleep(0.2)\n    return []\n"
SWEEP = f"""generator=star sizes=20 seeds={RUNS} problem=sdipt-ue-h budgets=0.5 timing.repeats=1 solver=[]
+solver.sleep.function=sleeper.py:sleep cluster=slurm cluster.workers=4 cluster.slurm.cores=2
cluster.slurm.interface=lo cluster.driver.walltime=00:01:00"""
SDIPT = [sys.executable, "-m", "sdipt"]
BANNER = '#!/bin/sh\necho "Project 7: 1500 hours left"\necho 12\nexec {sbatch} "$@"\n'
PROFILE = {
    **dict.fromkeys(("SQUEUE_PARTITION", "SQUEUE_ACCOUNT", "SCANCEL_PARTITION"), "other"),
    "SQUEUE_STATES": "SUSPENDED",
    "SBATCH_WAIT": "1",
    "SBATCH_TIMELIMIT": "1-00:00:00",
    "SBATCH_MEM_PER_CPU": "900G",
    "SBATCH_ACCOUNT": "site",
}


def address_of(folder: Path) -> str:
    """Give that of the present driver's scheduler. It is empty between two drivers."""
    return "".join(file.read_text() for file in folder.glob("sdipt-logs/.*.address"))


def trial(slurm: Slurm, folder: Path) -> None:
    (folder / "bin").mkdir()
    (folder / "bin/sbatch").write_text(BANNER.format(sbatch=shutil.which("sbatch")))
    (folder / "bin/sbatch").chmod(0o700)
    environment = os.environ | slurm.environment | PROFILE | {"PATH": f"{folder}/bin:{os.environ['PATH']}"}
    started = time.monotonic()

    def say(news: str) -> None:
        print(f"{time.monotonic() - started:4.0f} s  {news}", flush=True)

    def wait_for(wanted: Callable[[str], object]) -> str:
        while time.monotonic() - started < 600:
            printed = subprocess.check_output([*SDIPT, "status"], cwd=folder, env=environment, text=True)
            if wanted(status := printed[printed.index("sweep 1") :].partition("\nlog:")[0].replace("\n", "; ")):
                return status
            if "stopped" in status:
                break
            time.sleep(3)
        raise SystemExit(f"{printed}\n{(folder / 'sdipt-logs/sweep-1.log').read_text()}")

    (folder / "sleeper.py").write_text(SOLVER)
    script = f"{shlex.join([*SDIPT, 'submit', *SWEEP.split()])} && exec sleep 600"
    with subprocess.Popen(
        ["sh", "-c", script], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as shell:
        assert shell.stdout is not None
        say(shell.stdout.readline().strip())
        os.killpg(shell.pid, signal.SIGHUP)  # as when a terminal closes
    say(f"the shell is closed. {wait_for(lambda status: re.search('4 workers.* left', status))}")

    [key] = folder.glob("sdipt-logs/.*/cluster.key")
    first_key = key.read_bytes()
    if key.stat().st_mode & 0o777 != 0o600 or not takes_only(int(address_of(folder).rpartition(":")[2]), key):
        raise SystemExit("the scheduler takes a client without the sweep's key, or the key is not private")
    say("a client without the key is refused")

    job, node = next((job, node) for job, (name, _, node) in slurm.jobs().items() if not name.startswith("sdipt-1-"))
    slurm.ask("scontrol", "update", f"NodeName={node}", "State=DRAIN", "Reason=repair")
    slurm.ask("scancel", job)
    wait_for(lambda _: slurm.ask("sinfo", "-h", "-n", node, "-o", "%T").strip() == "drained")
    say(f"{node} is drained")
    first = address_of(folder)
    wait_for(lambda _: address_of(folder) not in ("", first))
    if key.read_bytes() != first_key or not takes_only(int(address_of(folder).rpartition(":")[2]), key):
        raise SystemExit("the next driver does not keep to the sweep's key")
    say("so it is by the next driver")
    say(wait_for(lambda status: "finished" in status))
    wait_for(lambda _: not slurm.jobs())
    if key.exists():
        raise SystemExit("the key outlasts the sweep")

    ended = re.findall(r" Name=(\S+) JobState=(\S+) .* NodeList=(\S+)", (slurm.folder / "ended").read_text())
    drivers, nodes = [state for name, state, _ in ended if name.startswith("sdipt-1-")], {node for *_, node in ended}
    runs = load(str(folder / "results.db"))
    say(f"{len(runs)} rows of {runs.instance.nunique()} instances, from {len(drivers)} drivers and {len(nodes)} nodes")
    if not len(runs) == runs.instance.nunique() == (runs.status == "feasible").sum() == RUNS:
        raise SystemExit("not every run was stored once")
    accounts = re.findall(r" Account=(\S*)", (slurm.folder / "ended").read_text())
    if len(ended) - len(drivers) != 3 or set(accounts) != {"site"}:
        raise SystemExit(f"two jobs and one replacement should have run, all under the site's account: {ended}")
    if len(drivers) < 2 or set(drivers) != {"COMPLETED"} or len(nodes) < len(slurm.nodes):
        raise SystemExit(f"a driver did not hand over in time, or the drained node was not replaced: {ended}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as working, contextlib.closing(Slurm(nodes=4)) as cluster:
        trial(cluster, Path(working))
