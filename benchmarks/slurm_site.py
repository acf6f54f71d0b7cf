"""A throwaway Slurm cluster on loopback, whose nodes are each a slurmd on this machine. It needs root."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from servers import free_port

_CONFIG = """
ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdSpoolDir={folder}/%n
SlurmdPidFile={folder}/%n.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/ended
MailProg=/bin/true
KillWait=5
NodeName=DEFAULT CPUs=2 RealMemory=9000
PartitionName=whole Nodes=ALL Default=YES OverSubscribe=EXCLUSIVE
"""


class Slurm:
    """Allots only whole nodes, of two cores. Raises ``FileNotFoundError`` where it cannot be had."""

    def __init__(self, nodes: int) -> None:
        if os.geteuid() or not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
            raise FileNotFoundError("a trial of Slurm needs root, munge, slurmctld, slurmd and slurm-client")
        self.folder, host = Path(tempfile.mkdtemp(prefix="sdipt-slurm-")), socket.gethostname().partition(".")[0]
        self.nodes = [f"node{number}" for number in range(1, nodes + 1)]
        #: What a command needs in its environment to find this cluster.
        self.environment = {"SLURM_CONF": str(self.folder / "slurm.conf")}
        config = _CONFIG.format(host=host, port=free_port(), folder=self.folder)
        for node in self.nodes:
            config += f"NodeName={node} NodeHostname={host} NodeAddr=127.0.0.1 Port={free_port()}\n"
        (self.folder / "slurm.conf").write_text(config)
        (self.folder / "munge.key").write_bytes(os.urandom(128))
        (self.folder / "munge.key").chmod(0o600)
        self._daemons: list[subprocess.Popen[bytes]] = []
        files = [f"--{kind}-file={self.folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        self._start("munged", "--foreground", "--force", f"--socket={self.folder}/munge.socket", *files)
        deadline = time.monotonic() + 60
        while not (self.folder / "munge.socket").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        self._start("slurmctld", "-D", "-c", "-i")
        for node in self.nodes:
            self._start("slurmd", "-D", "-N", node)
        while self.ask("sinfo", "-hN", "-o", "%T").split() != ["idle"] * nodes:
            if time.monotonic() > deadline:
                said = (self.folder / "log").read_text()[-3000:]
                self.close()
                raise RuntimeError(said)
            time.sleep(0.2)

    def _start(self, *command: str) -> None:
        with (self.folder / "log").open("a") as log:
            self._daemons.append(subprocess.Popen(command, env=os.environ | self.environment, stdout=log, stderr=log))

    def ask(self, *command: str) -> str:
        return subprocess.run(command, env=os.environ | self.environment, capture_output=True, text=True).stdout

    def jobs(self) -> dict[str, tuple[str, ...]]:
        """Give the name, state and node of each job in the queue."""
        lines = (line.split("|") for line in self.ask("squeue", "-h", "-o", "%i|%j|%T|%N").splitlines())
        return {number: tuple(rest) for number, *rest in lines}

    def close(self) -> None:
        deadline = time.monotonic() + 30
        while (jobs := self.jobs()) and time.monotonic() < deadline:
            self.ask("scancel", *jobs)
            time.sleep(0.5)
        for daemon in reversed(self._daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(self.folder)
