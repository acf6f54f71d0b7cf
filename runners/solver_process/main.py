"""How a solver process starts, and its loop over the executor's requests."""

import contextlib
import faulthandler
import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from pathlib import Path

from sdipt.importing import uncollected
from sdipt.runners.child_subreaper import PR_SET_PDEATHSIG, PR_SET_PTRACER, prctl
from sdipt.runners.protocol import PROFILED_BY, Channel, Debugging, Reply
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.solver_process.meter import Meter
from sdipt.runners.solver_process.usage import Usage, settle_allocator

_DEBUGGER_EVENTS = {"builtins.breakpoint", "pdb.Pdb"}


def main(arguments: list[str]) -> None:
    """The arguments are a scratch folder, a revision's library if any, where output goes, and the two descriptors."""
    scratch, library, output, requests, messages = arguments
    prctl(PR_SET_PDEATHSIG, signal.SIGKILL)  # in case the subreaper itself is killed
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # if the system runs out, it spares the worker
    faulthandler.enable()
    settle_allocator()
    warnings.simplefilter("ignore")
    channel = Channel(int(requests), int(messages))
    if output == "terminal":
        sys.addaudithook(lambda event, _: channel.send(Debugging()) if event in _DEBUGGER_EVENTS else None)
    else:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # so that it ends the process, and is not the solver's exception
    # The log is opened again, since a solver may close or replace its own output.
    meter = Meter(channel.send, channel.receive, Usage(os.getppid()), None if output == "terminal" else os.dup(1))
    with uncollected():
        if profiler := os.environ.get(PROFILED_BY):
            from sdipt.runners.solver_process.kernels import report_kernels

            prctl(PR_SET_PTRACER, int(profiler))  # else Yama lets only an ancestor trace this process
            report_kernels(channel.send, Path(scratch))
        module = import_module(f"sdipt.runners.solver_process.{'revision' if library else 'installed'}")
        gc.freeze()
    handler = module.RequestHandler(meter, Path(library or scratch))
    channel.send(Reply(CODE_DIGEST))
    while True:
        request = meter.await_executor()
        try:
            channel.send(Reply(handler.serve(request)))
        except (Exception, SystemExit) as error:
            channel.send(meter.fault_of(error), Reply())


if __name__ == "__main__":
    main(sys.argv[1:])
