"""The public surface of the installed sdipt, as one fact to a line, and the two lists that it is checked against.

surface.txt holds the facts that were released, and unreleased.txt those added since. Each fact stays true when
something is added beside it. docs/releases.md says more.

    python tests/release/surface.py unreleased    # rewrite unreleased.txt
    python tests/release/surface.py release       # at a release: move the unreleased facts into surface.txt
"""

import argparse
import signal
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
RELEASED, UNRELEASED = "surface.txt", "unreleased.txt"
REWRITE = "run `.venv/bin/python tests/release/surface.py unreleased`, and commit tests/release/unreleased.txt"
LOST = (
    "These released facts are no longer true, so users' programs would break. Restore them in the code. "
    "Never remove a line from tests/release/surface.txt."
)
UNLISTED = (
    f"These public facts are in neither list. If they are meant to be public, {REWRITE}. "
    "If not, make the name private or take it out of the output."
)
STALE = f"These lines of the unreleased list are no longer true, or are already released. If that is meant, {REWRITE}."


def read_list(name, folder=HERE):
    return set((folder / name).read_text().splitlines())


def write_list(name, facts, folder):
    (folder / name).write_text("".join(f"{fact}\n" for fact in sorted(facts)))


def paragraph(advice, facts):
    return "".join([advice, *(f"\n    {fact}" for fact in sorted(facts)), "\n"]) if facts else ""


def complaints(observed, released, unreleased):
    """Say how the lists and the observed facts disagree, and what to do. The text is empty where they agree."""
    return (
        paragraph(LOST, released - observed)
        + paragraph(UNLISTED, observed - released - unreleased)
        + paragraph(STALE, unreleased - (observed - released))
    )


def rewrite(observed, *, release, folder=HERE):
    """Put the new facts in the unreleased list, or with ``release`` in the record. The record never loses a line."""
    released = read_list(RELEASED, folder)
    if lost := paragraph(LOST, released - observed):
        sys.exit(lost)
    if release:
        write_list(RELEASED, released := observed, folder)
    write_list(UNRELEASED, observed - released, folder)
    print(f"{len(released)} released facts, and {len(observed - released)} unreleased")


def observe():
    """Give every fact, with a cluster that is started for the purpose."""
    sys.path += [str(HERE.parent / "helpers"), str(HERE.parents[1] / "benchmarks")]
    import cluster_facts
    import interface_facts
    import output_facts
    from processes import Processes

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and so would the drivers
    with tempfile.TemporaryDirectory() as scratch, Processes(Path(scratch)) as started:
        _, address = started.scheduler("--no-dashboard")
        started.worker(address, "--no-nanny")
        cluster = ["cluster=remote", f"cluster.address={address}"]
        without, with_cluster = (tempfile.mkdtemp(dir=scratch) for _ in range(2))
        return interface_facts.facts() | output_facts.facts(without) | cluster_facts.facts(with_cluster, cluster)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["unreleased", "release"])
    action = parser.parse_args().action
    rewrite(observe(), release=action == "release")
