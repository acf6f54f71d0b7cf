"""How a solver process starts, and its loop over the executor's requests."""

import contextlib
import faulthandler
import gc
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

from sdipt.importing import uncollected
from sdipt.runners.child_subreaper import PR_SET_PDEATHSIG, PR_SET_PTRACER, prctl
from sdipt.runners.protocol import PROFILED_BY, Channel, Debugging, Message, Reply
from sdipt.runners.provenance import CODE_DIGEST, digest_code
from sdipt.runners.solver_process.meter import Meter
from sdipt.runners.solver_process.usage import Usage

_DEBUGGER_EVENTS = {"builtins.breakpoint", "pdb.Pdb"}


def main(arguments: list[str]) -> None:
    """The arguments are a scratch folder, a revision's library if any, two flags, and the two descriptors."""
    scratch, library, on_terminal, is_shared, requests, messages = arguments
    prctl(PR_SET_PDEATHSIG, signal.SIGKILL)  # in case the subreaper itself is killed
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # if the system runs out, it spares the worker
        Path("/proc/self/comm").write_text("sdipt-shared" if is_shared else "sdipt-solver")  # for ps and top
    faulthandler.enable()
    np.random.seed()  # or all forks would draw the same numbers
    channel = Channel(int(requests), int(messages))
    if on_terminal:
        sys.addaudithook(lambda event, _: channel.send(Debugging()) if event in _DEBUGGER_EVENTS else None)
    else:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # so that it ends the process, and is not the solver's exception
    # The log is opened again, since a solver may close or replace its own output.
    meter = Meter(channel.send, channel.receive, Usage(os.getppid()), None if on_terminal else os.dup(1))
    with uncollected():
        if profiler := os.environ.get(PROFILED_BY):
            from sdipt.runners.solver_process.kernels import report_kernels

            prctl(PR_SET_PTRACER, int(profiler))  # else Yama lets only an ancestor trace this process
            report_kernels(channel.send, Path(scratch))
        module = import_module(f"sdipt.runners.solver_process.{'revision' if library else 'installed'}")
        gc.freeze()
    handler = module.RequestHandler(meter, Path(library or scratch))
    # The shared process has yet to load the built-in solvers, from files that may have changed since it was forked.
    replies: list[Message] = [Reply(digest_code() if is_shared else CODE_DIGEST)]
    meter.usage.memory.mark_clean()
    while True:
        replies = _serve_next(meter, handler.serve, replies)


def _serve_next(meter: Meter, serve: Callable[[Message], object], replies: list[Message]) -> list[Message]:
    with meter.usage.memory.for_harness(anew=True):
        request = meter.await_executor(*replies)
    try:
        return [Reply(serve(request))]
    except (Exception, SystemExit) as error:
        return [meter.fault_of(error), Reply()]
