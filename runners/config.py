"""The structured config of ``sdipt run``. Hydra checks keys and types against it; ``check`` does the ranges.

Axes are typed ``Any`` because each takes one value or a list; ``sdipt.runners.planning.grid`` checks those.
"""

from dataclasses import dataclass, field
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.formats.saving import check_report_name, check_writable
from sdipt.storage.urls import DEFAULT_URL

MOST_TRIALS = 2**31 - 1  # all that its column holds


@dataclass
class Timing:
    repeats: int = 3
    reference: bool = False


@dataclass
class Limits:
    seconds: float | None = 60.0
    memory_mb: float | None = 4096.0
    setup_seconds: float = 900.0
    threads: int = 1


@dataclass
class Tls:
    ca_file: str | None = None
    cert: str | None = None
    key: str | None = None

    @property
    def is_given(self) -> bool:
        return bool(self.ca_file or self.cert or self.key)


@dataclass
class Cluster:
    engine: str = "local"
    workers: int | None = None
    address: str | None = None
    wait_seconds: float | None = 600.0
    tls: Tls = field(default_factory=Tls)
    pin: bool = True
    slurm: dict[str, Any] = field(default_factory=dict)
    pbs: dict[str, Any] = field(default_factory=dict)
    sge: dict[str, Any] = field(default_factory=dict)
    lsf: dict[str, Any] = field(default_factory=dict)
    htcondor: dict[str, Any] = field(default_factory=dict)
    #: How the job of a submitted driver differs from a worker's.
    driver: dict[str, Any] = field(default_factory=dict)


@dataclass
class Storage:
    url: str = DEFAULT_URL
    wait_seconds: float = 600.0
    solutions: bool = False


@dataclass
class SweepSettings:
    name: str | None = None
    tag: str | None = None
    extend: str | None = None
    reuse: str | None = None
    retry: bool = False
    fresh: bool = False
    dry_run: bool = False


@dataclass
class Config:
    generator: dict[str, Any] = field(default_factory=dict)
    weights: dict[str, Any] = field(default_factory=dict)
    solver: dict[str, Any] = field(default_factory=dict)
    problem: Any = "all"
    sizes: Any = field(default_factory=lambda: [16, 200, 2000])
    seeds: Any = 2
    budgets: Any = "auto"
    trials: int = 1
    timing: Timing = field(default_factory=Timing)
    limits: Limits = field(default_factory=Limits)
    cluster: Cluster = field(default_factory=Cluster)
    storage: Storage = field(default_factory=Storage)
    sweep: SweepSettings = field(default_factory=SweepSettings)
    report: str | None = None
    #: No key. By key, the text with ``${oc.env:NAME}`` from which a value came, since that may be a credential.
    from_environment: dict[str, str] = field(default_factory=dict, metadata={"omegaconf_ignore": True})


JOB_ENGINES = ("slurm", "pbs", "sge", "lsf", "htcondor")
_ENGINES = ("local", "remote", *JOB_ENGINES)


def check(config: Config) -> None:
    cluster, sweep = config.cluster, config.sweep
    positive = {
        "trials": config.trials,
        "timing.repeats": config.timing.repeats,
        "limits.seconds": config.limits.seconds,
        "limits.memory_mb": config.limits.memory_mb,
        "limits.setup_seconds": config.limits.setup_seconds,
        "limits.threads": config.limits.threads,
        "cluster.workers": cluster.workers,
        "cluster.wait_seconds": cluster.wait_seconds,
        "storage.wait_seconds": config.storage.wait_seconds,
    }
    for key, value in positive.items():
        if value is not None and not 0 < value < float("inf"):
            raise InputError(f"{key} must be a finite number above 0, not {value}")
    if config.trials > MOST_TRIALS:
        raise InputError(f"trials must be at most {MOST_TRIALS}, not {config.trials}")
    if cluster.engine not in _ENGINES:
        raise unknown("cluster.engine", cluster.engine, _ENGINES)
    if (cluster.engine == "remote") != bool(cluster.address):
        raise InputError("cluster=remote and cluster.address=tls://HOST:PORT go together")
    if sweep.tag is not None and (sweep.tag.isdigit() or sweep.tag in ("", "latest")):
        raise InputError(f"sweep.tag={sweep.tag} would be mistaken for a sweep's number or for 'latest'")
    if sweep.fresh and (sweep.extend or sweep.retry):
        raise InputError("sweep.fresh starts a new sweep, so it cannot go with sweep.extend or sweep.retry")
    if config.report is not None:
        check_report_name(config.report)
        check_writable(config.report)
