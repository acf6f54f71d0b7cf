"""A user's solver from its config entry and its files, and single solves with it."""

import json
from contextlib import chdir
from dataclasses import replace

from executing import STAR

from sdipt.runners.config import Limits, Timing
from sdipt.runners.messages import Instance
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.entries import read_entry
from sdipt.runners.planning.own_code import Places
from sdipt.runners.replay.replayer import Replayer
from sdipt.storage.records import RunKey

SIGNATURE = (
    "int solve(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering, "
    "uint8_t *chosen, const sdipt_run *run)"
)
LIBRARY = {"library": "libs.so:solve", "build": "cc -O1 -shared -fPIC s.c -o libs.so"}


def c_source(body, signature=SIGNATURE, before=""):
    headers = "".join(f"#include <{name}.h>\n" for name in ("stdio", "stdlib", "unistd"))
    return f'{headers}#include "sdipt.h"\n{before}\n{signature} {{ {body}; return 0; }}\n'


def write_solver(folder, entry, files, name="mine"):
    """Write what ``--config-dir conf solver=mine`` needs."""
    for path, text in {**files, f"conf/solver/{name}.yaml": json.dumps({name: entry})}.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)


def plugged(folder, entry, files):
    write_solver(folder, entry, files)
    places = Places([folder], [])
    with chdir(folder):
        read = read_entry("solver.mine", entry, places)
        if read.build:
            run_build(read.build, folder, 120)
        return read.gathered(places)


def solved(executor, own, tree, problem, limit, params=None, limits=None, repeats=None, **settings):
    """Give the result of one solve as in a replay, or with ``repeats`` of a run as in a sweep."""
    key = RunKey(problem, "own", "mine" if own else "auto", json.dumps(params or {}))
    batch = Replayer(Instance(STAR, 0, 0), key, own, tree, limit)._batch(limits or Limits())
    [result] = executor.run(
        replace(batch, timing=Timing(repeats or 1), warm_up=bool(repeats), in_place=False, **settings)
    )
    return result
