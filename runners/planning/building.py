"""Running a user's build, and checking that a shared library will load, before any worker has it."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from sdipt.errors import InputError
from sdipt.runners.executor.scratch import check_exec
from sdipt.runners.plugins import Plugin
from sdipt.runners.provenance import without_git_places

#: The folder of ``sdipt.h``.
INCLUDE_DIR = Path(__file__).resolve().parents[1] / "include"
_SHOWN_BYTES = 4000
_LOADING_SECONDS = 120
_ELF = b"\x7fELF"
_MACHINES = {3: "x86", 8: "MIPS", 21: "POWER", 22: "s390", 40: "ARM", 62: "x86-64", 183: "AArch64", 243: "RISC-V"}
_OTHER_FILES = {
    b"\xcf\xfa\xed\xfe": "was built for macOS",
    b"\xca\xfe\xba\xbe": "was built for macOS",
    b"MZ": "was built for Windows",
    b"!<arch>": "is a static library",
}
_LOAD = """import ctypes, sys
try:
    ctypes.CDLL(sys.argv[1])[sys.argv[2]]
except AttributeError:
    sys.exit("no such symbol")
except OSError as error:
    sys.exit(str(error))
print("\\nloaded")"""


def run_build(command: str, folder: Path, seconds: float) -> None:
    """Raise ``InputError`` with the end of the output unless the shell command succeeds.

    C and C++ compilers find ``sdipt.h`` through ``CPATH``.
    """
    env = without_git_places() | {"CPATH": os.pathsep.join(filter(None, [os.environ.get("CPATH"), str(INCLUDE_DIR)]))}
    with tempfile.TemporaryFile() as log:
        build = subprocess.Popen(
            command, shell=True, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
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


def check_library(key: str, plugin: Plugin) -> None:
    """Raise ``InputError`` unless a copy of the library loads and has its function. A new process tries that."""
    file, _, symbol = str(plugin.function).rpartition(":")
    content = plugin.files[file]
    if mismatch := _other_machine(content):
        raise InputError(f"{key}: {file} {mismatch}. Build it here, as with: cc -O3 -shared -fPIC")
    with tempfile.TemporaryDirectory(prefix="sdipt-") as folder:
        plugin.write_files(Path(folder))
        words = [sys.executable, "-I", "-S", "-c", _LOAD, os.path.join(folder, file), symbol]
        try:
            done = subprocess.run(
                words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LOADING_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"{key}: {file} did not load within {_LOADING_SECONDS} s") from None
    if b"\nloaded\n" in done.stdout:
        return
    said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].replace(f"{folder}/", "")
    check_exec(said)
    if said == "no such symbol":
        is_mangled = f"_Z{len(symbol)}{symbol}".encode() in content
        remedy = 'Declare it extern "C".' if is_mangled else "Check its name, and that it is not static or hidden."
        remedy = 'Check its name, and declare it #[no_mangle] pub extern "C".' if b"rustc" in content else remedy
        raise InputError(f"{key}: {file} exports no function {symbol}. {remedy}")
    remedy = "\nList a library that it needs under files, and link with -Wl,-rpath,'$ORIGIN'." * ("cannot open" in said)
    raise InputError(f"{key}: {file} cannot be loaded: {said or f'it ended with status {done.returncode}'}{remedy}")


def _other_machine(content: bytes) -> str | None:
    """Say how a library does not fit this machine. Linux's loader would only say that there is no such file."""
    with open(sys.executable, "rb") as python:
        ours = python.read(20)
    if not ours.startswith(_ELF):
        return None
    if not content.startswith(_ELF) or len(content) < len(ours):
        return next((what for start, what in _OTHER_FILES.items() if content.startswith(start)), "is no shared library")
    theirs, wanted = _machine(content), _machine(ours)
    return None if theirs == wanted else f"was built for another machine: {theirs}, and this is {wanted}"


def _machine(header: bytes) -> str:
    number = int.from_bytes(header[18:20], "little" if header[5] == 1 else "big")
    return f"{32 * header[4]}-bit {_MACHINES.get(number, f'ELF machine {number}')}"
