"""Running an executable solver's ``build`` command."""

import os
import signal
import subprocess
import tempfile
from pathlib import Path

from sdipt.errors import InputError

_SHOWN_BYTES = 4000


def run_build(command: str, folder: Path, seconds: float) -> None:
    """Raise ``InputError`` with the end of the output unless the shell command succeeds."""
    with tempfile.TemporaryFile() as log:
        build = subprocess.Popen(
            command, shell=True, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
        )
        try:
            if not (status := build.wait(seconds)):
                return
            cause = f"exited with status {status}"
        except subprocess.TimeoutExpired:
            cause = f"ran past limits.setup_seconds={seconds:g}"
        finally:
            if build.poll() is None:
                os.killpg(build.pid, signal.SIGKILL)
                build.wait()
        log.seek(max(0, log.seek(0, os.SEEK_END) - _SHOWN_BYTES))
        raise InputError(f"'{command}' {cause}:\n{log.read().decode(errors='replace').rstrip()}")
