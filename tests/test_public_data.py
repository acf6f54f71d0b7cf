"""Other people's instances, with their published answers."""

import json

import pytest
from support import sdipt_command

import sdipt
from sdipt.storage import load


def test_solve_reproduces_every_pisinger_optimum(public, optima, cli):
    files = sorted((public / "knapsack/pisinger").iterdir())
    assert len(files) == 31
    for file in files:
        for problem in ("sdipt-ue-h", "sdipt-un"):
            answer = json.loads(cli("solve", file, "--problem", problem, "--json").out)
            assert (answer["status"], round(answer["reduction"], 4)) == ("optimal", optima[f"pisinger/{file.name}"])


def test_a_file_sweep_reproduces_the_measles_figures(public, tmp_path):
    files = ["generator=file", f"generator.file.path={public}/trees/measles*", "generator.file.budget=5"]
    sdipt_command("run", *files, "problem=[sdipt-ue-uh,sdipt-un-u]", "solver=auto", cwd=tmp_path)
    rows = load(str(tmp_path / "results.db")).sort_values("problem")
    assert rows[["n", "distance_before", "reduction"]].values.tolist() == [[184, 387, 120], [184, 387, 230]]


@pytest.mark.parametrize(
    ("name", "flags", "before", "by_edges", "by_nodes"),
    [
        ("measles_hagelloch_1861.csv", [], 387, 120, 230),
        ("outbreaktrees_edges.csv", ["--tree-column", "tree_id"], 6336, 533, 640),
        ("mers_korea_2015_contacts.csv", ["--repair"], 156, 66, 152),
        ("GEBA.tree.newick", [], 974.237258, 406.701508, 415.605211),
        ("horses.tree", ["--repair"], 2.7375, 2.31142, 2.61956),
    ],
)
def test_solve_reproduces_the_figures_of_real_trees(public, cli, name, flags, before, by_edges, by_nodes):
    for problem, reduction in (("sdipt-ue-uh", by_edges), ("sdipt-un-u", by_nodes)):
        printed = cli("solve", public / "trees" / name, "--problem", problem, "--budget", 5, "--json", *flags)
        answer = json.loads(printed.out)
        assert (answer["distance_before"], answer["reduction"], len(answer["upgraded"])) == (before, reduction, 5)


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("mers_korea_2015_contacts.csv", ["rows 32 and 34: SK_107", "rows 64 and 67: SK_39", "--repair"]),
        ("horses.tree", ["Archaeohip", "Parahippus", "--repair"]),
        ("outbreaktrees_edges.csv", ["--tree-column"]),
    ],
)
def test_dirty_files_are_refused_with_the_rows_or_nodes_named(public, cli, name, named):
    message = cli("solve", public / "trees" / name, "--problem", "sdipt-un-u", "--budget", 5, expect=2).err
    assert [text for text in [name, *named] if text not in message] == []


def test_auto_proves_every_optimum_on_edges_on_nodes_and_as_a_complement(public, optima, tmp_path):
    sdipt_command("run", "experiment=optima", "timing.repeats=1", cwd=tmp_path, env={"SDIPT_PUBLIC_DATA": str(public)})
    rows, known = load(str(tmp_path / "results.db")), {name.partition("/")[2]: value for name, value in optima.items()}
    assert (len(rows), set(rows.status)) == (4 * (31 + 39), {"optimal"})
    total = {row.instance: row.distance_before for row in rows.itertuples()}
    for row in rows.itertuples():
        name, complement, _ = row.instance.partition("(complement")
        assert round(total[name] - row.cost if complement else row.reduction, 4) == known[name], row.instance


def test_auto_proves_the_hard_instances_of_capacity_a_million(public, optima):
    files = sorted(public.glob("knapsack/jooken/*_c_1000000_*"))
    assert len(files) == 8
    for file in files:
        found = sdipt.solve(sdipt.read(file), "sdipt-ue-h")
        assert (found.status, found.reduction) == ("optimal", optima[f"jooken/{file.name}"])
