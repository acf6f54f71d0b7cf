"""What a released version stored opens whole.

make_fixtures.py wrote each folder, and recorded what it holds, with the code of that schema: v1/ with commit cd62735,
v2/ with b553111, v3/ with 6a41333, v4/ with 4cff3af and v9/ with d56cece. The SQLite file and the instance in v4/ came
with that release.
"""

import hashlib
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa
import yaml
from samples import measured, record, store
from stored import database_contents, differences, instance_contents, shown_runs
from support import ROOT, sdipt_command

import sdipt
from sdipt.generators import generate
from sdipt.generators.catalogue import GENERATORS, WEIGHTS
from sdipt.generators.files import fingerprint
from sdipt.generators.knapsacks import KINDS
from sdipt.storage import load
from sdipt.storage.database import HEAD, Database

HERE = Path(__file__).resolve().parent
SCHEMAS = sorted(folder.name for folder in HERE.glob("v[0-9]*"))
INSTANCES = sorted(f"{file.parent.name}/{file.stem}" for file in HERE.glob("v[0-9]*/*.json"))
DIGESTS = json.loads((HERE / "digests.json").read_text())


def expected(name):
    return json.loads((HERE / f"{name}.expected").read_text())


def restore(schema, url, upgrade=True):
    """Put a released database at the URL, and give what was recorded of it. A server's is upgraded if it must be."""
    if url.startswith("sqlite"):
        shutil.copy(HERE / schema / "results.sqlite", url.removeprefix("sqlite:///"))
    else:
        import psycopg

        with psycopg.connect(url) as connection:
            connection.execute((HERE / schema / "postgresql.sql").read_text())
        if upgrade:
            with Database(url, create=True):
                pass
    return expected(f"{schema}/{url.partition(':')[0]}")


def test_no_released_migration_is_edited_and_each_released_schema_has_stored_files():
    """A released migration has already run on users' databases, so an edit would leave two schemas of one number."""
    released = json.loads((HERE / "migrations.json").read_text())
    folder = ROOT / "storage/migrations/versions"
    assert {name: hashlib.sha256((folder / name).read_text().encode()).hexdigest() for name in released} == released
    assert max(int(re.match(r"v(\d+)", name)[1]) for name in released) == max(int(schema[1:]) for schema in SCHEMAS)


def test_a_new_schema_needs_a_new_version_in_the_changelog():
    listed = re.findall(
        r"^## (\S+)\n\nIt writes database schema (\d+)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE
    )
    assert listed[0] == (sdipt.__version__, HEAD)
    assert len(dict(listed)) == len(listed)


def test_a_released_bundle_repeats_though_its_parameters_have_the_names_of_keys(cluster, tmp_path):
    bundle = Path(shutil.copytree(HERE / "v9/bundle", tmp_path / "bundle"))
    assert "16 of 16 answers equal" in sdipt_command("repeat", bundle, *cluster, cwd=tmp_path).stdout
    assert (bundle / "results.db").read_bytes() == (HERE / "v9/bundle/results.db").read_bytes()


def test_the_runs_of_such_a_sweep_are_replayed_and_bundled_again(cli):
    restore("v9", "sqlite:///results.db")
    for run in load("results.db", "study").drop_duplicates("solver").itertuples():
        printed = sdipt_command("replay", run.run, "--stored-source", "--yes").stdout
        assert printed.count(f"objective {run.objective:.12g}\n") == 2
    cli("bundle", "study", "--out", "again")
    study = yaml.safe_load(Path("again/conf/experiment/study.yaml").read_text())
    assert study["problem"]["largest"]["params"] == {"params": [1, 3]}
    assert study["solver"]["named"]["params"] == {"guarantee": 2, "rng": 3, "report": 4, "params": 1}
    assert (study["solver"]["named"]["build"], "build" in study["solver"]["first"]) == ("true", False)


@pytest.mark.parametrize("schema", SCHEMAS)
def test_a_released_database_keeps_every_value_and_takes_new_sweeps(schema, url, cli):
    recorded = restore(schema, url)
    as_it_was = database_contents(url)
    cli("upgrade", "--db", url)
    found = database_contents(url)
    assert as_it_was["results"] == found["results"]
    if "shown" in recorded:
        found["shown"] = shown_runs(url, lambda *words: cli(*words).out)
    assert differences(found, recorded) == []
    assert store(url, [measured("i", [record("dp", distance=1)])]) == len(found["sweeps"]["id"]) + 1
    assert len(load(url)) == len(found["runs"]["id"]) + 1


@pytest.mark.parametrize("schema", ["v1", "v4"])
def test_old_rows_get_their_objective_when_migrated_and_when_merged(schema, url, cli):
    restore(schema, url)
    cli("merge", url, "--db", "merged.db")
    for runs in (load("merged.db"), load(url)):
        covering = runs["problem"].str.startswith("mc")
        assert runs["sense"].tolist() == ["min" if flag else "max" for flag in covering]
        for rows, figure in ((runs[covering], "cost"), (runs[~covering], "reduction")):
            assert rows["objective"].dropna().tolist() == rows[figure].dropna().tolist() != []


def test_old_rows_get_their_facts_from_their_messages_when_migrated_and_when_merged(url, cli):
    restore("v9", url, upgrade=False)
    said = {
        "remembered": "The solver may remember its answers, so no winner is named from this time. Its first solve",
        "over_share": "The solver used more cores than limits.threads allows, so no winner is named from this time.",
        "took_turns": "A notice. The solver ran more threads than limits.threads allows, and they had to take turns.",
        "passed_limit": "cut off, with its best answer: ran past limits.seconds=1e-05",
    }
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as connection:
        for run, message in enumerate(said.values(), 1):
            change = sa.text("UPDATE runs SET message = :message, status = 'timeout' WHERE id = :run")
            connection.execute(change, {"message": message, "run": run})
        for sweep, kind, takes_tree in ((1, "library", True), (2, "function", False), (3, "function", True)):
            identity = json.dumps({"own_solvers": {"mine": {"kind": kind, "takes_tree": takes_tree}}})
            connection.execute(sa.text(f"UPDATE sweeps SET identity = :text WHERE id = {sweep}"), {"text": identity})
    engine.dispose()
    cli("merge", url, "--db", "merged.db")
    cli("upgrade", "--db", url)
    for runs in (load("merged.db"), load(url)):
        by_message = runs.set_index("message").loc[list(said.values())]
        facts = by_message[list(said)].astype(object).fillna(False).astype(bool)
        assert facts.to_numpy().tolist() == np.eye(4, dtype=bool).tolist()
        assert by_message.iloc[3][["passed_limit", "passed_value"]].tolist() == ["seconds", 1e-5]
        methods = runs[runs["reused_from"].isna()].groupby("sweep")["timing_method"].first()
        assert methods[[1, 2, 3]].tolist() == ["tight loop", "repeats on useful items", "repeats"]
        assert (runs["timing_method"].notna().all(), runs["first_seconds"].isna().all()) == (True, True)


def test_a_changed_or_missing_column_is_found_also_where_only_its_hash_is_recorded():
    found, recorded = {"runs": {"cost": [1.0], "long": list(range(999))}}, expected("v4/sqlite")["runs"]["solution"]
    assert differences(found, {"runs": {"cost": [1.0]}}) == []
    changed = {"runs": {"cost": [1], "long": recorded}, "bouts": {"round": [0]}}
    assert differences(found, changed) == ["runs.cost", "runs.long", "bouts.round"]


@pytest.mark.long
def test_a_database_of_release_1_is_reported_with_its_failures_and_large_integers(url, cli):
    restore("v1", url)
    assert "finished (baseline)" in cli("sweeps", "--db", url).out
    cli("report", "failures", "--db", url)
    assert "no &lt;b&gt;luck" in Path("report.html").read_text()
    runs = load(url)
    assert {"optimal", "feasible", "skipped", "timeout", "crashed", "wrong"} <= set(runs["status"])
    assert 2**61 + 2**53 + 10 in runs["distance_before"].tolist()


def test_the_solutions_that_release_2_stored_are_verified(url, cli):
    restore("v4", url)
    for sweep in {*load(url).query("problem.str.endswith('-l1')")["sweep"], "explained"}:
        cli("verify", sweep, "--db", url)


@pytest.mark.long
def test_the_explained_runs_and_the_paired_comparison_of_release_2_are_shown_and_reported(cli):
    restore("v4", "sqlite:///results.db")
    assert 'raise ValueError("planted")' in cli("show", 6).out
    for sweep, text in (("explained", "planted"), (4, "unchanged")):
        cli("report", sweep)
        assert text in Path("report.html").read_text()


@pytest.mark.parametrize("name", INSTANCES)
def test_a_released_instance_keeps_every_value(name, tmp_path):
    assert json.dumps(instance_contents(HERE / f"{name}.json")) == json.dumps(expected(name))
    sdipt.write(sdipt.read(HERE / f"{name}.json"), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (HERE / f"{name}.json").read_bytes()


@pytest.mark.parametrize("entry", DIGESTS, ids=lambda entry: entry["digest"])
def test_a_generated_instance_keeps_its_digest(entry):
    assert fingerprint(generate(**entry["arguments"])) == entry["digest"]


def test_every_generator_has_a_recorded_digest():
    """A new generator adds a line to digests.json. No line there may ever change."""
    recorded = [entry["arguments"] for entry in DIGESTS]
    assert {arguments["generator"] for arguments in recorded} == set(GENERATORS)
    assert {arguments.get("weights") for arguments in recorded} >= set(WEIGHTS)
    assert {arguments.get("params", {}).get("kind") for arguments in recorded} >= set(KINDS)


def without_ids(columns):
    """Give a table's rows in a fixed order, without the numbers that a merge gives anew, or the driver's heartbeat."""
    kept = [
        values for name, values in columns.items() if name not in ("id", "run", "instance_id", "worker_id", "pulse")
    ]
    return sorted(map(json.dumps, zip(*kept, strict=True)))


@pytest.mark.parametrize("schema", SCHEMAS)
@pytest.mark.long
def test_a_released_file_is_merged_into_postgresql_and_back_and_left_as_it_was(schema, postgres, cli, tmp_path):
    original, server = HERE / schema / "results.sqlite", postgres.new_url()
    source = Path(shutil.copy(original, tmp_path))
    cli("merge", source, "--db", server)
    cli("merge", server, "--db", "back.db")
    assert source.read_bytes() == original.read_bytes()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["back.db", "results.sqlite"]
    cli("upgrade", "--db", source)
    found, wanted = database_contents("sqlite:///back.db"), database_contents(f"sqlite:///{source}")
    for table, columns in wanted.items():
        assert without_ids(found[table]) == without_ids(columns), table


def test_the_password_of_a_released_database_may_come_from_pgpassword(postgres, cli, monkeypatch):
    restore("v4", url := postgres.new_url())
    monkeypatch.setenv("PGPASSWORD", postgres.password)
    assert "explained" in cli("sweeps", "--db", url.replace(f":{postgres.password}", "")).out
