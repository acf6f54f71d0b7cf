"""From py-spy's samples to stacks."""

import random

import pytest

from sdipt.runners.executor.stacks import _TIMING_FILE, StackReader


@pytest.fixture
def counted(tmp_path):
    def count(names, per_solve):
        frames = [{"name": "Meter._time", "file": _TIMING_FILE, "line": 1}]
        frames += [{"name": name, "file": str(tmp_path / "mine.py"), "line": 1} for name in "ab"]
        samples = [[0, "-ab".index(name)] if name != "-" else [0] for name in names]
        given = {"shared": {"frames": frames}, "profiles": [{"samples": samples}]}
        return {stack[-1].name: count for stack, count in StackReader([tmp_path], {}, []).stacks(given, per_solve)}

    return count


def test_a_burst_of_samples_of_one_moment_counts_as_few(counted):
    names = "".join(random.Random(0).choices("ab-", k=900))
    assert counted(names, 0.2) == {"a": names.count("a"), "b": names.count("b")}
    assert counted(f"{names}b{'a' * 200}", 0.2)["a"] <= names.count("a") + 3


def test_the_stretches_of_a_slow_solve_are_no_bursts(counted):
    assert counted(("a" * 150 + "b" * 50) * 3, 200) == {"a": 450, "b": 150}
