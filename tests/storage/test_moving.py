"""Merging copies sweeps whole and once, and deleting takes only what was named."""

import io
import sys

import pytest
from samples import measured, night, paired_night, record, store

from sdipt.errors import Stopped
from sdipt.storage import load, moving
from sdipt.storage.database import Database
from sdipt.storage.schema import metadata


def rows(url, sweep=None):
    found = load(str(url), sweep).drop(columns=["sweep", "run"])
    return found.sort_values(["instance", "solver", "seconds"], ignore_index=True)


def sizes(url):
    with Database(str(url)) as database:
        tables = [table for table in metadata.sorted_tables if table.name != "last_ids"]
        return database.read(lambda c: {table.name: len(c.execute(table.select()).all()) for table in tables})


def test_merging_renumbers_keeps_every_value_and_is_done_only_once(url, cli):
    night("source.db", 1, instances=3, tag="a")
    night("source.db", 2, instances=3, tag="b")
    night(url, 3, instances=2)
    assert "sweep 2 (b): copied, as sweep 2" in cli("merge", "source.db", "--db", url, "--sweep", "b").out
    printed = cli("merge", "source.db", "--db", url).out
    assert ("(a): copied, as sweep 3" in printed, "(b): already there, as sweep 2" in printed) == (True, True)
    assert rows(url, "a").equals(rows("source.db", "a"))
    assert rows(url, "b").equals(rows("source.db", "b"))
    before = sizes(url)
    assert cli("merge", "source.db", "--db", url).out.count("already there") == 2
    assert sizes(url) == before


def test_a_paired_comparison_is_merged_and_deleted_with_its_partner(url, cli):
    night(url, 1, instances=2)
    alone = sizes(url)
    new = paired_night("source.db", 1, "aaa", "bbb", 1.2)
    cli("merge", "source.db", "--db", url, "--sweep", new)
    assert sizes(url) == {name: count + alone[name] for name, count in sizes("source.db").items()}
    assert "and its partner" in cli("delete", 3, "--db", url, "--yes").out
    assert sizes(url) == alone


def test_a_merge_that_fails_half_way_copies_nothing(url, cli, monkeypatch):
    for seed in range(2):
        night("source.db", seed, instances=2)
    night(url, 3, instances=2)
    before, whole = sizes(url), moving._merge_sweep

    def first_only(origin, writing, sweep):
        if sweep.id == 2:
            raise Stopped("the disk is full")
        return whole(origin, writing, sweep)

    monkeypatch.setattr(moving, "_merge_sweep", first_only)
    assert "Nothing was copied" in cli("merge", "source.db", "--db", url, expect=3).err
    assert sizes(url) == before


def test_a_mistyped_source_or_sweep_makes_no_target(cli, tmp_path):
    store("source.db", [measured("i", [record("dp", distance=1)])])
    assert "no database" in cli("merge", "sorce.db", "--db", "new.db", expect=2).err
    assert "nope" in cli("merge", "source.db", "--db", "new.db", "--sweep", "nope", expect=2).err
    assert "already there" in cli("merge", "source.db", "--db", "source.db").out
    assert [file.name for file in tmp_path.iterdir()] == ["source.db"]


@pytest.mark.parametrize(("answer", "status", "left"), [("y\n", 0, {2}), ("n\n", 1, {1, 2}), ("", 2, {1, 2})])
def test_delete_asks_first(answer, status, left, cli, monkeypatch):
    for seed in range(2):
        night("results.db", seed, instances=2)
    monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
    assert "Delete sweep 1 (test, 12 runs)" in cli("delete", 1, expect=status).err
    assert set(load("results.db").sweep) == left
