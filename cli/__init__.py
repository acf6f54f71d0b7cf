"""The command line: arguments and printing. Each command imports what it needs, so ``--help`` is quick.

May import every other package, none of which imports it.
"""

import atexit
import gc
import io
import os
import signal
import sys

from sdipt.errors import InputError, OutOfTime, Stopped, WrongAnswer

# These call a user's generators and problems in their own process, and not only in a solver process.
_MAKING_INSTANCES = {"check", "replay", "verify", "worst-case"}


def main() -> None:
    if not _MAKING_INSTANCES.isdisjoint([word for word in sys.argv[1:] if not word.startswith("-")][:1]):
        from sdipt.runners.environment import has_debugger, restart_with_hash_seed

        if not has_debugger():  # which would lose the program
            restart_with_hash_seed()
    # Imports are most of a small job. They make many objects and no garbage, so collect rarely, and not at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may hold letters that the terminal lacks
    run_command()


def run_command() -> None:
    from sdipt.cli.app import app
    from sdipt.cli.printing import print_record
    from sdipt.logs import written_by
    from sdipt.storage.urls import hide_passwords

    try:
        with written_by(print_record):
            app(prog_name="sdipt")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except (InputError, OutOfTime, Stopped, WrongAnswer, MemoryError) as error:
        print(f"sdipt: {hide_passwords(str(error) or 'out of memory')}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1 if isinstance(error, WrongAnswer) else 3)
