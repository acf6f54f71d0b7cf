"""Runs that wait on the driver's disk come back as they were, and only to their own sweep."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from samples import launch, measured, record

from sdipt.storage.database import Database
from sdipt.storage.spool import Spool
from sdipt.storage.sweeps import find_sweep, start_sweep

RUNS = [
    record("a", distance=2**63 + 1, cost=0.1 + 0.2, solution=b"\0\xff", output="two\nlines ≥", work=np.int64(3)),
    record("b", status="crashed"),
]


@pytest.fixture
def sweep(tmp_path):
    with Database(str(tmp_path / "results.db"), create=True) as database:
        return find_sweep(database, start_sweep(database, launch(), None))


def test_runs_come_back_whole_though_a_crash_cut_the_last_line_short(sweep, tmp_path):
    spool = Spool(sweep, [tmp_path / "logs"])
    spool.append([measured("i", RUNS), measured("j", RUNS)])
    [file] = spool.files
    file.write_bytes(file.read_bytes()[:-9])
    spool.append([measured("k", RUNS)])
    another = replace(sweep, started_at=sweep.started_at + timedelta(seconds=1))
    assert list(Spool(another, [tmp_path / "logs"]).left_behind()) == []
    assert list(Spool(sweep, [tmp_path / "logs"]).left_behind()) == [[measured("i", RUNS), measured("k", RUNS)]]
    assert not file.parent.exists()


def test_a_file_stays_until_its_runs_are_stored_and_a_folder_that_fails_is_passed_over(sweep, tmp_path):
    folders = [tmp_path / "results.db/logs", tmp_path / "cache"]
    Spool(sweep, folders).append([measured("i", RUNS)])
    for _ in range(2):
        assert next(Spool(sweep, folders).left_behind()) == [measured("i", RUNS)]
    with pytest.raises(NotADirectoryError):
        Spool(sweep, folders[:1]).append([measured("i", RUNS)])
