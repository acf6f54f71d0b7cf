"""The services of docker/compose.yaml, with only their hosts and ports changed, to loopback and free ones."""

import re
from pathlib import Path
from typing import Any

import yaml
from servers import Postgres, free_port

FILE = Path(__file__).parents[1] / "docker/compose.yaml"


def on_loopback(postgres: Postgres, url: str, keys: Path | str, workers: int) -> dict[str, Any]:
    """Give the services by name, for the database at ``url``. The workers are ``worker 1`` and so on.

    ``keys`` is the folder that stands for the volume of the key.
    """
    changes = {str(port): str(free_port()) for port in (8786, 8787)}
    changes |= {"5432/sdipt": f"{postgres.port}/{url.rpartition('/')[2]}", "5432": str(postgres.port)}
    changes |= {"0.0.0.0": "127.0.0.1", "//scheduler:": "//127.0.0.1:", "@postgres:": "@127.0.0.1:"}
    changes |= {"/keys/": f"{keys}/"}

    def services() -> dict[str, Any]:
        changed = changes | {"8790": str(free_port())}  # which each worker has to itself in a container
        text = re.sub("|".join(map(re.escape, changed)), lambda found: changed[found[0]], FILE.read_text())
        return dict(yaml.safe_load(re.sub(r"\$\{POSTGRES_PASSWORD.*\}", postgres.password, text))["services"])

    return services() | {f"worker {number + 1}": services()["worker"] for number in range(workers)}
