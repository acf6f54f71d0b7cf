"""What a released version stored opens whole. make_fixtures.py wrote v1/ with commit cd62735."""

import json
import shutil
from pathlib import Path

import pytest
from samples import measured, record, store
from stored import database_contents, instance_contents

import sdipt
from sdipt.generators import generate
from sdipt.generators.catalogue import GENERATORS, WEIGHTS
from sdipt.generators.files import fingerprint
from sdipt.generators.knapsacks import KINDS
from sdipt.storage import load

V1 = Path(__file__).with_name("v1")
DIGESTS = json.loads(Path(__file__).with_name("digests.json").read_text())


def expected(name):
    return json.loads((V1 / f"{name}.expected").read_text())


@pytest.fixture
def released(url):
    """A version 1 database of each kind."""
    if url.startswith("sqlite"):
        shutil.copy(V1 / "results.sqlite", url.removeprefix("sqlite:///"))
    else:
        import psycopg

        with psycopg.connect(url) as connection:
            connection.execute((V1 / "postgresql.sql").read_text())
    return url


def test_a_released_database_keeps_every_value(released):
    found = database_contents(released)
    for table, columns in expected(released.partition(":")[0]).items():
        kept = {name: found[table][name] for name in columns}
        assert json.dumps(kept) == json.dumps(columns), table  # as text, so that 1 is not taken for 1.0
    assert {"optimal", "feasible", "skipped", "timeout", "crashed", "wrong"} <= set(found["results"]["status"])
    assert 2**61 + 2**53 + 10 in found["results"]["distance_before"]


def test_a_released_database_is_reported_and_takes_new_sweeps(released, cli):
    assert "finished (baseline)" in cli("sweeps", "--db", released).out
    cli("report", "failures", "--db", released)
    assert "no &lt;b&gt;luck" in Path("report.html").read_text()
    before = len(load(released))
    assert store(released, [measured("i", [record("dp", distance=1)])]) == 4
    assert len(load(released)) == before + 1


@pytest.mark.parametrize("name", ["decimals", "large"])
def test_a_released_instance_keeps_every_value(name, tmp_path):
    assert json.dumps(instance_contents(V1 / f"{name}.json")) == json.dumps(expected(name))
    sdipt.write(sdipt.read(V1 / f"{name}.json"), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (V1 / f"{name}.json").read_bytes()


@pytest.mark.parametrize("entry", DIGESTS, ids=lambda entry: entry["digest"])
def test_a_generated_instance_keeps_its_digest(entry):
    assert fingerprint(generate(**entry["arguments"])) == entry["digest"]


def test_every_generator_has_a_recorded_digest():
    """A new generator adds a line to digests.json. No line there may ever change."""
    recorded = [entry["arguments"] for entry in DIGESTS]
    assert {arguments["generator"] for arguments in recorded} == set(GENERATORS)
    assert {arguments.get("weights") for arguments in recorded} >= set(WEIGHTS)
    assert {arguments.get("params", {}).get("kind") for arguments in recorded} >= set(KINDS)


def test_a_released_file_is_merged_into_postgresql_and_back_and_left_as_it_was(postgres, cli, tmp_path):
    source, server = Path(shutil.copy(V1 / "results.sqlite", tmp_path)), postgres.new_url()
    cli("merge", source, "--db", server)
    cli("merge", server, "--db", "back.db")
    assert source.read_bytes() == (V1 / "results.sqlite").read_bytes()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["back.db", "results.sqlite"]
    found, wanted = database_contents("sqlite:///back.db"), expected("sqlite")
    for table in ("results", "verdicts", "sweeps", "launches"):
        assert json.dumps({name: found[table][name] for name in wanted[table]}) == json.dumps(wanted[table]), table
