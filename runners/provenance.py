"""Which code and packages produced a measurement."""

import contextlib
import hashlib
import os
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

import sdipt

_PACKAGES = "numpy numba llvmlite scipy pandas pyarrow dask distributed hydra-core sqlalchemy ortools highspy"
_CORE = Path(sdipt.__file__).parent
# These lie inside the library's folder once installed, and next to it in a checkout.
_BESIDE_THE_LIBRARY = ("analysis", "cli", "conf", "generators", "runners", "storage")
# Git sets these for its hooks. They would point any git command at the hook's repository, index and work tree.
_GIT_PLACES = "DIR WORK_TREE IMPLICIT_WORK_TREE COMMON_DIR INDEX_FILE PREFIX SHALLOW_FILE GRAFT_FILE NAMESPACE"
_GIT_PLACES += " OBJECT_DIRECTORY ALTERNATE_OBJECT_DIRECTORIES QUARANTINE_PATH INTERNAL_SUPER_PREFIX"


def without_git_places() -> dict[str, str]:
    """Give an environment in which git finds its repository from the folder in which it runs."""
    places = {f"GIT_{name}" for name in _GIT_PLACES.split()}
    return {name: value for name, value in os.environ.items() if name not in places}


def digest_code() -> str:
    """Digest all code that a measurement passes through: the library, the generators and the runners."""
    runners = Path(__file__).parent
    files = [file for file in _CORE.rglob("*.py") if file.relative_to(_CORE).parts[0] not in _BESIDE_THE_LIBRARY]
    files += [*runners.rglob("*.py"), *runners.with_name("generators").glob("*.py")]
    files.append(runners.with_name("storage") / "records.py")
    digests = sorted(hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:12]


#: Taken at import, so that it describes the code in memory even if the files change later.
CODE_DIGEST = digest_code()


def code_version() -> str:
    """Give the version, the git commit where there is one, and the digest."""
    return " ".join(filter(None, [sdipt.__version__, _commit(), f"code:{CODE_DIGEST}"]))


def _commit() -> str:
    """A built package has it in a file, which setup.py wrote. In a checkout, git knows it."""
    if (stamp := _CORE / "COMMIT").is_file():
        return stamp.read_text().strip()
    git, env = ["git", "-C", str(_CORE)], without_git_places()
    try:
        subprocess.run([*git, "ls-files", "--error-unmatch", "errors.py"], check=True, capture_output=True, env=env)
        describe = [*git, "describe", "--always", "--dirty", "--exclude=*"]
        return subprocess.check_output(describe, text=True, env=env).strip()
    except (OSError, subprocess.SubprocessError):
        return ""


@cache
def package_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _PACKAGES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
