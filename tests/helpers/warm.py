"""A process that has imported what the commands need, and runs each command in a fork of itself.

That saves seconds of imports for each. The manual's tests, and those that signal a driver, start the installed command.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module

MODULES = "cli.app analysis.tables formats.reading runners.driver.sweep runners.driver.paired.bisection"

if __name__ == "__main__":
    gc.disable()
    for name in MODULES.split():
        import_module(f"sdipt.{name}")
    gc.freeze()
    gc.enable()
    for line in sys.stdin:
        if pid := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
            continue
        sys.argv, folder, environment, streams = json.loads(line)
        for number, path in enumerate(streams):
            os.dup2(os.open(path, os.O_RDWR), number)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        signal.alarm(400)
        sys.exit(import_module("sdipt.cli").main())
