"""``sdipt worst-case`` finds what is there to find, and the guarantees that entries state are checked."""

import json
from fractions import Fraction

import numpy as np
import pytest
from support import sdipt_command, trials

import sdipt
from sdipt.analysis import table
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.replay.mutation import Space
from sdipt.storage import load

SOLVERS = """
import numpy as np

def by_ratio(knapsack):
    order = np.argsort(knapsack.cost / knapsack.profit)
    return order[knapsack.cost[order].cumsum() <= knapsack.limit]

def scheme(knapsack, eps, coarser):
    items = np.flatnonzero(knapsack.cost <= knapsack.limit).tolist()
    unit = max(1, coarser * eps * knapsack.profit[items].max(initial=0) / max(1, len(items)))
    best = {0: (0, [])}
    for i in items:
        for profit, (cost, chosen) in list(best.items()):
            profit, cost = profit + int(knapsack.profit[i] // unit), cost + int(knapsack.cost[i])
            if cost <= knapsack.limit and cost < best.get(profit, [cost + 1])[0]:
                best[profit] = cost, [*chosen, i]
    return best[max(best)][1]

def crashes(knapsack):
    if len(set(knapsack.cost)) < len(knapsack.cost) - 1:
        raise ValueError("ties")
    return []

def overspends(knapsack):
    return np.flatnonzero(knapsack.cost.cumsum() <= knapsack.limit + 1)

def counts(tree, problem, limit, report):
    depth = np.zeros(len(tree.parent), int)
    for node in range(1, len(depth)):
        depth[node] = depth[tree.parent[node]] + 1
    report(steps=int(depth.max()))
    return []

def takes_it(knapsack, guarantee):
    assert guarantee == 1
    return []
"""
ENTRIES = {
    "by_ratio": {},
    "scheme": {"eps": 0.1, "coarser": 1, "guarantee": "eps"},
    "crashes": {},
    "overspends": {},
    "counts": {"takes": "tree", "problems": ["mspit-ue-h"]},
    "takes_it": {"params": {"guarantee": 1}},
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(SOLVERS)
    (tmp_path / "conf/solver").mkdir(parents=True)
    for name, entry in ENTRIES.items():
        (tmp_path / f"conf/solver/{name}.yaml").write_text(json.dumps({name: {"function": f"mine.py:{name}", **entry}}))
    return tmp_path


def search(folder, *words, attempts=3000, expect=0):
    flags = ["--config-dir", "conf", "--attempts", attempts, "--json"]
    return json.loads(sdipt_command("worst-case", *words, *flags, cwd=folder, expect=expect).stdout)


@pytest.mark.long
@pytest.mark.parametrize(
    ("problem", "attempts", "least", "most"), [("sdipt-ue-h", 3000, 0.5, 0.53), *trials(("mcsdipt-un", 6000, 1.9, 2))]
)
def test_greedy_is_brought_to_its_factor_on_an_instance_that_any_command_reads(folder, problem, attempts, least, most):
    found = search(folder, "solver=greedy", f"problem={problem}", attempts=attempts)
    assert (least <= found["ratio"] <= most, found["broken"], found["edges"] <= 6) == (True, False, True)
    tree, figure = sdipt.read(folder / "worst-case.json"), PROBLEMS[problem].objective
    greedy, best = (getattr(sdipt.solve(tree, problem, solver=name), figure) for name in ("greedy", "exhaustive"))
    assert found["ratio"] == greedy / best


@pytest.mark.long
def test_a_solver_without_a_guarantee_falls_to_nothing_in_the_same_way_each_time(folder):
    found, varying = search(folder, "by_ratio", attempts=500), {"seconds": 0, "instance": ""}
    assert (found["ratio"], found["guarantee"], found["edges"]) == (0, None, 2)
    assert search(folder, "by_ratio", attempts=500) | varying == found | varying
    assert (folder / "worst-case.json").read_text() == (folder / "worst-case-2.json").read_text()


@pytest.mark.long
def test_a_planted_rounding_error_breaks_a_scheme_and_a_right_one_holds(folder):
    found = search(folder, "solver=scheme", "solver.scheme.coarser=3", "sizes=15", expect=1)
    assert (found["broken"], found["guarantee"], found["ratio"] < 0.9) == (True, 0.9, True)
    for solver in ("scheme", "fptas"):
        found = search(folder, solver, "sizes=15", attempts=1000)
        assert 0 < round(abs(found["ratio"] - 1), 12) <= 0.1


@pytest.mark.parametrize(("solver", "said", "edges"), [("crashes", "ValueError: ties", 3), ("overspends", "wrong", 1)])
def test_a_failure_is_a_finding_and_is_shrunk(folder, solver, said, edges):
    found = search(folder, solver, expect=1)
    assert (said in found["failure"], found["edges"]) == (True, edges)


@pytest.mark.long
@pytest.mark.trial
def test_the_most_work_is_sought_among_shapes_and_by_time_without_counters(folder):
    found = search(folder, "counts", "sizes=8", "--measure", "work", attempts=20_000)
    assert (found["problem"], found["work"]) == ("mspit-ue-h", 8)
    assert search(folder, "by_ratio", "--measure", "work", attempts=50)["measure"] == "seconds"


@pytest.mark.long
def test_a_built_in_solver_is_held_to_a_guarantee_that_its_entry_states(folder):
    done = sdipt_command(
        "worst-case", "greedy", "+solver.greedy.guarantee=1.25", "--attempts", 1000, cwd=folder, expect=1
    )
    assert "guarantee at least 0.8: BROKEN" in done.stdout


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "one solver at a time"),
        (["fptas", "solver.fptas.epsilon=[0.1,0.2]"], "one value of each parameter"),
        (["greedy", "problem=all"], "one problem at a time"),
        (["greedy", "--out", "x.csv"], ".json"),
        (["greedy", "--out", "gone/x.json"], "no folder gone"),
        (["greedy", "+solver.greedy.guarantee=epsilon"], "names the parameter epsilon, which the entry does not set"),
        (["greedy", "+solver.greedy.guarantee=-2"], "must be a factor"),
        (["greedy", "+solver.greedy.guarantee=true"], "must be a factor"),
    ],
)
def test_a_mistake_is_explained(cli, words, said):
    assert said in cli("worst-case", *words, expect=2).err


@pytest.mark.parametrize("has_shape", [False, True])
@pytest.mark.parametrize("problem", ["sdipt-ue-l1", "mcsdipt-un", "sdipt-un-u", "mcspit-ue-h", "mspit-un"])
def test_every_mutation_is_a_question_within_the_limits(problem, has_shape):
    space, rng = Space(PROBLEMS[problem], has_shape, 7, 50), np.random.default_rng(0)
    candidate, sizes = space.random(rng), set()
    for _ in range(400):
        candidate = space.mutated(candidate, rng)
        tree, limit = space.question(candidate)
        sizes.add(tree.n_edges)
        assert (Fraction(limit) >= 0, tree.cost.max() <= 50, tree.weight.max() <= 100) == (True, True, True)
    assert (len(sizes) > 3, max(sizes) <= 7) == (True, True)


@pytest.mark.long
def test_the_report_checks_stated_guarantees_and_a_parameter_of_that_name_is_none(folder):
    solvers = [
        "solver=[auto,by_ratio,scheme,takes_it]",
        "+solver.by_ratio.guarantee=0.99",
        "solver.scheme.eps=[0.5,0.1]",
    ]
    grid = ["problem=sdipt-ue-h", "generator=few-large", "sizes=12", "seeds=4", "timing.repeats=1"]
    done = sdipt_command("run", "--config-dir", "conf", *solvers, *grid, cwd=folder, expect=1)
    assert "A guarantee is broken: by_ratio, in" in done.stderr
    url = str(folder / "results.db")
    assert set(load(url)["status"]) == {"optimal", "feasible"}
    rows = table("quality", url=url)
    promised = (
        rows[rows["measure"] == "reduction"].groupby("method")["guarantee"].agg(lambda values: [*values.dropna()])
    )
    assert promised.to_dict() == {"by_ratio": [pytest.approx(0.99)], "scheme": [0.9, 0.5], "takes_it": []}
    assert rows["guarantee"][rows["measure"] == "distance"].isna().all()
    assert set(table("broken", url=url)["solver"]) == {"by_ratio"}
