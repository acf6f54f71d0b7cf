"""Files as people save them: each gives the clean file's tree, or a message that names the cause."""

import random
import re

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from oracles import random_forest

import sdipt
from sdipt.formats.files import unpacking

pytestmark = pytest.mark.filterwarnings("ignore::sdipt.Notice")

CLEAN = "infector,id,weight\nNA,007,\n007,7,1.5\n007,Zoë,2\nZoë,x y,0.25\n"
EDGES = {"7": ("007", 1.5), "Zoë": ("007", 2), "x y": ("Zoë", 0.25)}


def edges(tree):
    return {tree.label(v): (tree.label(p), tree.weight[v]) for v, p in enumerate(tree.parent) if p >= 0}


def content(tree):
    """All that a problem depends on, by label."""
    edge = (tree.weight, tree.lower, tree.cost)
    return {
        tree.label(v): (p >= 0 and (tree.label(p), *(column[v] for column in edge)), tree.node_cost[v])
        for v, p in enumerate(tree.parent)
    }


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\n\n,,\n"),
        "Cases from March to May\n\n" + CLEAN,
        CLEAN.replace("\n", ',"a, b"\n'),
        CLEAN.replace("infector,id,weight", "Infected By,Case ID,WEIGHT"),
        CLEAN.replace("ë", "e\u0308", 1),
        "infector,id,weight\nZoë,x y,0.25\n007,Zoë,2\n007,7,1.5",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, saved):
    assert edges(read(saved)) == EDGES


def test_the_columns_used_are_named_and_can_be_overridden(read):
    text = "from,to,a,b,weight,days\nx,y,p,q,1,3\n"
    assert read(text).notices == ("columns used: parent = from, child = to, weight = weight.",)
    tree = read(text, parent_column="a", child_column="b", weight_column="days", lower_ratio=0.1)
    assert (edges(tree), tree.lower.max()) == ({"q": ("p", 3)}, 0.3)


def test_a_tree_column_separates_repeated_names(read):
    tree = read("t,from,to\n1,a,b\n2,b,a\n", tree_column="t")
    assert edges(tree) == {"1/b": ("1/a", 1), "2/a": ("2/b", 1)}


DIRTY = 'from,to,weight\na,b,1\nc,c,1\nb,c,-2\nd,b,1\nc,a,1\na,b,1\n"b, c",e,4\n'


def test_dirty_links_are_refused_by_row(read):
    with pytest.raises(sdipt.InputError) as refusal:
        read(DIRTY)
    faults = ["row 3: c is its own", "rows 2 and 5: b has two", "row 6: the link", "rows 2 and 7: b is rep", "row 8: e"]
    assert [fault for fault in faults if fault not in str(refusal.value)] == []


def test_repair_keeps_first_parents_and_reports_every_change(read):
    tree = read(DIRTY, repair=True)
    assert edges(tree) == {"b": ("a", 1), "c": ("b", 0), "e": ("b", 4)}
    assert sum(notice.startswith("repair") for notice in tree.notices) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "--parent-column"),
        ("parent,infector,child\n1,2,3\n", "could each be the parent"),
        ('from,to,weight\na,b,"1,234"\n', "--decimal"),
        ("from,to,weight\na,b,1\na,c,\n", "row 3: weight is empty"),
        ("from,to,weight\na,b,1,5\n", "row 2 has 4 cells"),
        ("from,to,weight,lower\na,b,1,2\n", r"node b \(row 2\): lower bound 2 is above"),
        ('from,to\na,"b\nb,c\n', "quote"),
        ("((a:1,b:2):1", "bracket is still open"),
        ('{"parent": [-1, 0], "version": 3}', "later sdipt"),
        ("3 10\n1 2\n3 4\n", "3 items, but 2 follow"),
        ("99999999999 10\n1 2\n", "which is the limit"),
    ],
)
def test_what_is_ambiguous_or_damaged_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(sdipt.InputError, match=f"tree.txt.*{cause}"):
        read(text, "tree.txt")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(unpacking.MOST_BYTES + 1)
    with pytest.raises(sdipt.InputError, match="4 GiB"):
        sdipt.read(tmp_path / "huge.csv")


def test_newick_as_it_is_found(read):
    text = "[&R] (('it''s (a)':1e-1,O'Neil[&x={1,2}]:2)95:3,(c:4,d)95:5.5)root:9;\n(x:1,y:2);"
    tree = read(text, "t.nwk")
    left, right = "95 (ancestor of it's (a) and O'Neil)", "95 (ancestor of c and d)"
    assert edges(tree) == {
        **{left: ("root", 3), "it's (a)": (left, 0.1), "O'Neil": (left, 2)},
        **{right: ("root", 5.5), "c": (right, 4), "d": (right, 1)},
    }
    assert "holds 2 trees" in tree.notices[0]
    assert sorted(edges(read(text, "t.nwk", tree=2))) == ["x", "y"]


def test_newick_of_any_depth(read):
    tree = read("(" * 50_000 + "a:1" + "):1" * 50_000 + ";", "t.nwk")
    assert sdipt.solve(tree, "sdipt-ue-uh", budget=0).distance == 50_000


def test_a_workbook_with_a_title_and_ids_shown_with_zeros(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("cases")
    for row in [["Line list"], [], ["case_id", "infector"], [7, None], [8, 7.0]]:
        sheet.append(row)
    sheet["A5"].number_format = "000"
    book.save(tmp_path / "cases.xlsx")
    assert edges(sdipt.read(tmp_path / "cases.xlsx")) == {"008": ("7", 1)}


def test_blanks_in_a_data_frame_do_not_turn_ids_into_floats():
    frame = pd.DataFrame({"id": [1, 2, 3], "infector": [None, 1, 2], "weight": [None, 0.1, 2]})
    assert edges(sdipt.read(frame)) == {"2": ("1", 0.1), "3": ("2", 2)}


def test_graphs_directed_and_rooted():
    links = [("a", "b", {"weight": 2}), ("b", "c", {"weight": 3})]
    assert edges(sdipt.read(nx.DiGraph(links))) == {"b": ("a", 2), "c": ("b", 3)}
    assert edges(sdipt.read(nx.Graph(links), root="c")) == {"b": ("c", 3), "a": ("b", 2)}


def labelled_tree(seed, connected):
    forest = random_forest(seed, 12, top=[5, 10**6, 10**16][seed % 3], denominator=[1, 1000][seed % 2])
    roots = [v for v, p in enumerate(forest.parent) if p < 0]
    parent = [roots[0] if connected and v in roots[1:] else p for v, p in enumerate(forest.parent)]
    names = ["007", "7", "7.0", "a,b", 'say "x"', "it's", "Zoë", "=1+1", "(x);", "a b", "[c]", "1e3", "from", "#"]
    labels = random.Random(seed).sample(names, len(parent))
    return sdipt.Tree.from_parents(parent, forest.weight, forest.lower, forest.cost, forest.node_cost, labels=labels)


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx", "nwk"])
def test_writing_and_reading_gives_the_same_instance(tmp_path, suffix):
    for seed in range(60):
        tree = labelled_tree(seed, suffix == "nwk")
        sdipt.write(tree, tmp_path / f"tree.{suffix}")
        back = sdipt.read(tmp_path / f"tree.{suffix}")
        assert content(back) == content(tree), seed
        assert [*sdipt.frontier(back, "sdipt-un").distance] == [*sdipt.frontier(tree, "sdipt-un").distance]


def test_json_of_version_1_is_read_whole(read):
    text = """{"format": "sdipt", "version": 1, "parent": [1, -1], "weight": [0.3, 0], "lower": [0.1, 0],
    "cost": [2, 0], "node_cost": [4, 5], "labels": ["a", "r"], "budget": "1/3", "target": 0.25}"""
    tree = read(text, "tree.json")
    assert content(tree) == {"a": (("r", 0.3, 0.1, 2), 4), "r": (False, 5)}
    assert (str(tree.budget), tree.target) == ("1/3", 0.25)


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx", "nwk", "kp"])
def test_a_damaged_file_gives_a_tree_or_a_clear_error(tmp_path, suffix):
    file, refused = tmp_path / f"tree.{suffix}", 0
    for seed in range(60 if suffix == "xlsx" else 200):
        rng = random.Random(seed)
        if suffix == "kp":
            file.write_text(rng.choice(["2 9\n4 5\n6 7\n0 1\n", "2\n9\n\n4 5\n6 7\n", "2\n0 4 5\n1 6 7\n9\n"]))
        elif seed % 10 == 0:
            sdipt.write(labelled_tree(seed, True), file)
        whole = file.read_bytes()
        at = rng.randrange(len(whole))
        junk = rng.choice(
            [b"", b'"', b"\0", b"\xff", b"(", b",", b"\n", b"-", b"e999", b"[", b"null", rng.randbytes(3)]
        )
        file.write_bytes(whole[:at] + junk + whole[at + rng.choice([0, 1, 5, 10**6]) :])
        try:
            tree = sdipt.read(file, repair=seed % 2 == 0)
            sdipt.verify(tree, sdipt.solve(tree, "sdipt-un", budget=3))
        except sdipt.InputError as error:
            assert re.match(rf"{re.escape(str(file))}[:,] \S", str(error))
            refused += 1
        file.write_bytes(whole)
    assert refused > 15


def test_json_parents_may_be_saved_as_decimals_or_text(tmp_path):
    (tmp_path / "tree.json").write_text('{"parent": [-1.0, 0.0, "1", null], "weight": [0, 1, 2, 0]}')
    assert sdipt.read(tmp_path / "tree.json").parent.tolist() == [-1, 0, 1, -1]


def test_json_after_a_comment_is_not_mistaken_for_a_table(tmp_path):
    (tmp_path / "tree.json").write_text('// mine\n{"parent": [-1, 0]}')
    with pytest.raises(sdipt.InputError, match="text before the opening brace"):
        sdipt.read(tmp_path / "tree.json")
