"""What holds in every format: trees are read back, depth is no limit, and damage gives a clear error."""

import bz2
import gzip
import lzma
import random
import re
from decimal import Decimal

import numpy as np
import pytest
import writers

import sdipt
from sdipt.formats.cells import to_cells
from sdipt.formats.tables.numbering import number

pytestmark = pytest.mark.filterwarnings("ignore::sdipt.Notice")
every_format = pytest.mark.parametrize("writer", writers.WRITERS, ids=lambda writer: writer.__name__)

NAMES = ["x007", "a,b", 'say "x"', "it's", "Zoë", "=1+1", "x(y);", "a b", "[c]", "<&>", "日本", "a_b", "A/x|2020"]
PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress]
JUNK = [b"", b'"', b"'", b"\0", b"\xff", b"(", b")", b",", b";", b":", b"\n", b"-", b"e999", b"[", b"]", b"{", b"}"]
JUNK += [b"null", b"<", b">", b"&", b"=", b" ", b"\t", b"#", b"9" * 30, "\u00b2".encode(), b"\\ud800", b"\r", b"NA"]


def written(writer, seed):
    """Give a file's bytes, the options that it needs, and each edge by its child's name."""
    rng = random.Random(seed)
    names = rng.sample(NAMES, rng.randint(3, len(NAMES)))
    parent = [-1, *(rng.randrange(v) for v in range(1, len(names)))]
    scale = 1 if writer is writers.dated else rng.choice([1, 10, 10**7])
    weight = [Decimal(rng.randrange(1000)) / scale for _ in names]
    data = writer(parent, weight, names)
    edges = {names[v]: (names[p], float(weight[v])) for v, p in enumerate(parent) if v}
    return data if isinstance(data, bytes) else data.encode(), options_for(writer), edges


def options_for(writer):
    return {"date_column": "onset"} if writer is writers.dated else {}


@every_format
def test_a_random_tree_is_read_back_the_same(read, writer):
    for seed in range(32):
        data, options, edges = written(writer, seed)
        tree = read(PACKERS[seed % 4](data), "tree", **options)
        found = {tree.label(v): (tree.label(p), tree.weight[v]) for v, p in enumerate(tree.parent) if p >= 0}
        assert found == edges, seed


@every_format
@pytest.mark.long
def test_a_path_a_hundred_thousand_deep_opens(read, writer):
    n = 100_001
    tree = read(writer([*range(-1, n - 1)], [2] * n, [f"n{v}" for v in range(n)]), "tree", **options_for(writer))
    assert sdipt.solve(tree, "sdipt-ue-uh", budget=1).distance == 2 * (n - 2)


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 3])):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice([*JUNK, rng.randbytes(3), data[rng.randint(0, at) : at]])
        data = data[:at] + junk + data[at + rng.choice([0, 1, 1, 5, 30, 10**6]) :]
    return data


def refusals(read, cases):
    """Count them. Every other case must give a tree that can be solved."""
    count = 0
    for data, options in cases:
        try:
            tree = read(data, "tree", **options)
        except sdipt.InputError as error:
            assert re.match(r"\S*tree[:,] \S", str(error))
            count += 1
        else:
            sdipt.verify(tree, sdipt.solve(tree, "sdipt-un", budget=3))
            assert len(tree.labels or tree.parent) == len(tree.parent)
    return count


@every_format
@pytest.mark.long
def test_damaged_bytes_give_a_tree_or_a_clear_error(read, writer):
    def cases():
        for seed in range(150):
            (data, options, _), rng = written(writer, seed // 10), random.Random(seed)
            yield damaged(PACKERS[seed % 4 * (seed % 7 == 0)](data), rng), {**options, "repair": seed % 2 == 0}

    assert refusals(read, cases()) > 25


@pytest.mark.long
def test_any_sample_under_any_options_gives_a_tree_or_a_clear_error(read, inputs):
    formats = [
        "table",
        "xlsx",
        "parquet",
        "edges",
        "favites",
        "graphml",
        "newick",
        "nexus",
        "phyloxml",
        "jplace",
        "auspice",
        "json",
        "knapsack",
    ]
    choices = [{"format": name} for name in formats] + [{}] * 10
    more = [{"tree": 2}, {"root": "A"}, {"no_parent": 0}, {"fill_weight": 0.5}, {"decimal": ","}, {"complement": True}]
    more += [
        {"date_column": "date_onset"},
        {"weight_column": "3"},
        {"tree_column": "1"},
        {"parent_column": "2"},
        {},
        {},
    ]
    samples, rng = [file.read_bytes() for file in sorted(inputs.iterdir())], random.Random(0)
    cases = [(data, rng.choice(choices) | rng.choice(more)) for data in samples * 60]
    cases += [(damaged(data, rng), rng.choice([{}, rng.choice(choices) | rng.choice(more)])) for data in samples * 90]
    assert 1000 < refusals(read, cases) < len(cases) - 300


@pytest.mark.parametrize(
    ("alphabet", "longest"), [("01", 4), ("07é\0", 7), ("az", 12), ("aé日😀", 3), ("a~", 80), ("abcdefgé", 400)]
)
def test_names_are_numbered_shortest_first_however_long_they_agree(alphabet, longest):
    rng = random.Random(0)
    stems = ["".join(rng.choices(alphabet, k=rng.randrange(longest))) for _ in range(200)]
    cuts = [(stem, rng.randint(0, len(stem))) for stem in rng.choices(stems, k=3000)]
    names = [stem[:at] + rng.choice(alphabet) + stem[at + 1 :] if at % 3 else stem for stem, at in cuts]
    distinct, codes = number(to_cells(["skipped", *names])[1:])
    assert list(distinct) == sorted(set(names), key=lambda name: (len(name), name.encode()))
    assert (distinct[codes], distinct.index.tolist()) == (names, list(map(names.index, distinct)))


def test_a_table_of_many_blocks_is_the_tree_that_was_written(read):
    rng, n = np.random.default_rng(0), 300_000
    names = [f"{a:08x}-{b:016x}" for a, b in zip(rng.integers(2**32, size=n), rng.integers(2**63, size=n), strict=True)]
    parent, weight = (rng.random(n) * np.arange(n)).astype(int), rng.integers(1, 10**4, n) / 100
    rows = [f"{names[parent[v]]},{names[v]},{weight[v]}\r\n" for v in 1 + rng.permutation(n - 1)]
    tree, order = read("parent,child,weight\r\n" + "".join(rows)), np.argsort(names)
    assert tree.labels == sorted(names)
    assert (np.where(tree.parent < 0, 0, order[tree.parent]) == parent[order]).all()
    assert (tree.weight == weight[order] * (order > 0)).all()
