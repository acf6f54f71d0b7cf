"""PostgreSQL as sites have it: in any encoding, behind a pooler, and at times frozen."""

import contextlib
import json
import math
import os
import random
import threading

import pytest
import sqlalchemy as sa
from proxy import Proxy
from samples import GONE, launch, measured, record, store, write
from support import need, sdipt_command
from unruly_config import ONE_PROBLEM

from sdipt.logs import written_by
from sdipt.storage import database as transactions
from sdipt.storage import load, watchdog
from sdipt.storage.database import Database, Unusable
from sdipt.storage.pairings import Finished, PairedRunRecord, Pairing, stored_paired_runs, write_round
from sdipt.storage.runs import Stored
from sdipt.storage.sweeps import Heartbeat, find_sweep, start_sweep, update_sweep


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1", "WIN1251", "EUC_JP"])
def test_a_database_in_any_encoding_keeps_any_text(encoding, postgres):
    url, text = postgres.new_url(f"--encoding={encoding}", "--template=template0"), "naïve 株 ≥ 🌲 \\u{41}"
    store(url, [measured(text, [record(text, message=text)])], name=text, config={text: text})
    [row] = load(url, text).itertuples()
    with Database(url) as database:
        found = (find_sweep(database, 1).config, list(Stored(database, 1).of([text])))
    assert (row.instance, row.solver, row.message, *found) == (text, text, text, {text: text}, [text])


def test_a_config_may_hold_numbers_that_json_lacks(url):
    store(url, [], config={"limits": [math.inf, -math.inf, "Infinity", math.nan]})
    with Database(url) as database:
        *kept, nan = find_sweep(database, 1).config["limits"]
    assert (kept, str(nan)) == ([math.inf, -math.inf, "Infinity"], "nan")


def test_long_parameters_and_names_are_keys_like_any_other(url):
    long = random.Random(0).randbytes(5000).hex()  # which does not compress
    entries = [measured(long + end, [record("a", params=json.dumps({"p": long + e})) for e in "xy"]) for end in "xy"]
    paired = [PairedRunRecord(1, e.instance.name, *run.key[:4], 9, "cpu") for e in entries for run in e.runs]
    store(url, entries)
    with Database(url) as database:
        write(database, 1, entries)
        for _ in range(2):
            write_round(database, Pairing(1, 1, 0.03, 1, 1.0, []), GONE, Finished([], [], paired), Heartbeat())
        assert Stored(database, 1).of([f"{long}x"]) == {f"{long}x": {run.key for run in entries[0].runs}}
        assert len(load(url)) == len(stored_paired_runs(database, 1)) == 4


@pytest.mark.long
def test_a_file_whose_name_is_not_utf_8_is_swept_and_replayed(url, cluster, tmp_path):
    (tmp_path / "trees").mkdir()
    (tmp_path / "trees" / os.fsdecode(b"caf\xe9.csv")).write_text("parent,child,weight\na,b,3\na,c,4\n")
    grid = ["generator=file", "generator.file.path=trees", "problem=sdipt-ue-h", "budgets=0.5", "solver=dp"]
    sdipt_command("run", *grid, *cluster, f"storage.url={url}", cwd=tmp_path)
    [row] = load(url).itertuples()
    assert (row.instance, row.status) == ("caf\\xe9.csv", "optimal")
    assert "optimal" in sdipt_command("replay", row.run, "--db", url, cwd=tmp_path).stdout


def test_a_sweeps_log_and_cause_may_name_a_folder_that_is_not_utf_8(url):
    store(url, [], log=(folder := os.fsdecode(b"caf\xe9")))
    with Database(url) as database:
        update_sweep(database, 1, cause=f"{folder} is gone")
        found = find_sweep(database, 1)
    assert (found.log, found.cause) == ("caf\\udce9", "caf\\udce9 is gone")


def test_a_sweep_completes_through_pgbouncer_in_transaction_mode(postgres, cluster, tmp_path):
    need("pgbouncer")
    with postgres.behind_pgbouncer(postgres.new_url()) as url:
        for _ in range(2):  # the second meets the sessions that the first has used
            sdipt_command("run", *ONE_PROBLEM, "solver=dp", "seeds=50", *cluster, f"storage.url={url}", cwd=tmp_path)
        assert list(load(url).status) == ["optimal"] * 100


@pytest.fixture
def watched(postgres, monkeypatch):
    """A database behind a proxy, with a sweep and a list of notices, whose watchdog is ten times as quick."""
    for module in (watchdog, transactions):
        for name in (name for name in dir(module) if name.endswith(("_SECONDS", "_SILENCE"))):
            monkeypatch.setattr(module, name, getattr(module, name) / 10)
    monkeypatch.setattr(transactions, "_ABANDONED", transactions._ABANDONED.replace("20s", "2s"))
    with contextlib.closing(Proxy(postgres.port)) as proxy:
        url = postgres.new_url().replace(f":{postgres.port}/", f":{proxy.port}/") + "?connect_timeout=2"
        notices = []
        with Database(url, create=True) as database, written_by(lambda record: notices.append(record.getMessage())):
            start_sweep(database, launch(), None)
            yield database, proxy, notices


def test_a_frozen_server_is_named_and_given_up(watched, postgres):
    database, _, notices = watched
    database.patience = 1
    with postgres.frozen(), pytest.raises(Unusable, match="no answer for"):
        database.read(lambda c: c.exec_driver_sql("SELECT 1"))
    assert ["is unavailable" in notice for notice in notices] == [True]


def test_a_server_that_thaws_in_time_gets_the_runs(watched, postgres):
    database, _, notices = watched
    database.patience = 60
    with contextlib.ExitStack() as freeze, written_by(lambda _: freeze.close()):
        freeze.enter_context(postgres.frozen())
        write(database, 1, [measured("i", [record("a")])])
    assert (Stored(database, 1).count(), "answers again" in notices[-1]) == (1, True)


def test_a_slow_query_is_not_taken_for_a_frozen_server(watched, monkeypatch):
    database, _, _ = watched
    database.patience = 2
    assert database.read(lambda c: c.exec_driver_sql("SELECT 7 FROM pg_sleep(3.5)").scalar()) == 7


def test_a_write_whose_connection_goes_silent_is_done_again_despite_its_locks(watched):
    database, proxy, _ = watched
    database.patience, held = 60, threading.Event()
    with contextlib.ExitStack() as silence:

        def rename(connection):
            connection.execute(sa.text("UPDATE sweeps SET name = name || '!'"))
            if not held.is_set():
                held.set()
                silence.enter_context(proxy.held())

        database.write(rename, brief=True)
        assert find_sweep(database, 1).name == "test!"
