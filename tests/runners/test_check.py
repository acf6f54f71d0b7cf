"""``sdipt check`` finds planted mistakes, and passes what is right."""

import re
import shutil

import pytest
from plugging import LIBRARY, c_source, write_solver
from support import ROOT, need, sdipt_command, trials

import sdipt
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.replay.edge_cases import GROUPS, edge_cases

# It enumerates, and is right as it stands.
EXACT = """
    int64_t best = -1, best_set = 0;
    for (int64_t set = 0; set < 1 << n; set++) {
        int64_t gained = 0, spent = 0, last = -1;
        for (int i = 0; i < n; i++)
            if (set >> i & 1) gained += profit[i], spent += cost[i], last = i;
        int64_t value = covering ? INT64_MAX - spent : gained;
        if ((covering ? gained >= limit : spent <= limit) && value > best) best = value, best_set = set;
    }
    for (int i = 0; i < n; i++) chosen[i] = best_set >> i & 1"""
SAME_AS_LAST = "last >= 0 && profit[i] == profit[last] && cost[i] == cost[last]"
CHECK = ["check", "mine", "--config-dir", "conf", "problem=[sdipt-ue-h,mcsdipt-ue-h]"]


def checked(folder, body, expect, *flags, exact=True):
    need("cc")
    write_solver(folder, LIBRARY | {"exact": exact}, {"s.c": c_source(body)})
    done = sdipt_command(*CHECK, *flags, cwd=folder, expect=expect)
    assert "Warning" not in done.stderr
    return done.stdout


def failing_groups(printed):
    return {group for group in GROUPS if re.search(rf"^{re.escape(group)}.*FAILED", printed, re.MULTILINE)}


def smallest(printed):
    """Give the first case's kind, limit and items."""
    kind, _, limit, *numbers = printed.partition("as the solver gets it:")[2].partition("failure")[0].split()
    return kind, int(limit), list(zip(map(int, numbers[::2]), map(int, numbers[1::2]), strict=True))


@pytest.mark.long
def test_a_right_solver_passes_every_group(tmp_path):
    printed = checked(tmp_path, EXACT, 0)
    assert len(re.findall(r"\d+ passed +\d+ passed", printed)) == len(GROUPS)


@pytest.mark.long
def test_a_planted_overflow_is_found(tmp_path):
    printed = checked(tmp_path, EXACT.replace("spent <= limit", "(int64_t)(2ull * spent) <= (__int128)2 * limit"), 1)
    assert failing_groups(printed) == {"numbers near 2^63"}
    kind, limit, [(_, cost)] = smallest(printed)
    assert (kind, 2**62 <= cost < 2**63, limit < cost) == ("pack", True, True)


@pytest.mark.long
def test_a_planted_mistake_on_ties_is_found_and_saved(tmp_path):
    printed = checked(
        tmp_path, EXACT.replace("if (set >> i & 1)", f"if (set >> i & 1 && !({SAME_AS_LAST}))"), 1, "--out", "c.json"
    )
    assert "ties" in failing_groups(printed)
    _, _, [first, second] = smallest(printed)
    assert first == second
    assert sdipt.read(tmp_path / "c.json").n_edges == 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("body", "exact", "group", "said"),
    [
        ("if (!n) abort();" + EXACT, True, "no items", "SIGABRT"),
        (EXACT.replace("gained >= limit", "gained > limit"), True, "all fits", "misses the target"),
        (EXACT.replace("spent <= limit", "(double)spent <= limit"), True, "numbers near 2^63", "over the budget"),
        ("for (int i = 0; i < n; i++) chosen[i] = covering; sdipt_report_bound(run, 1)", False, "all fits", "bound"),
    ],
)
def test_other_mistakes_are_found(body, exact, group, said, tmp_path):
    printed = checked(tmp_path, body, 1, exact=exact)
    assert (group in failing_groups(printed), said in printed) == (True, True)


@pytest.mark.long
def test_a_solver_that_always_hangs_is_tried_once(tmp_path):
    assert checked(tmp_path, "sleep(600)", 1, "limits.seconds=1").count("FAILED (timeout)") == 1


@pytest.mark.long
def test_a_heuristic_may_fall_short_and_a_python_function_is_checked_too(tmp_path):
    source = "def f(tree, problem, limit):\n    return range(len(tree.parent)) if problem.startswith('mc') else []"
    write_solver(
        tmp_path, {"function": "f.py:f", "takes": "tree", "problems": ["mspit-un", "mcsdipt-ue-l1"]}, {"f.py": source}
    )
    assert "answers are not optimal. That is no failure" in sdipt_command(*CHECK[:4], cwd=tmp_path).stdout
    printed = sdipt_command(*CHECK[:4], "+solver.mine.exact=true", cwd=tmp_path, expect=1).stdout
    assert "tree = sdipt.Tree.from_parents(parent=" in printed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_has_cases_of_every_group_and_some_fill_63_bits(problem):
    cases = list(edge_cases(PROBLEMS[problem], takes_tree=True))
    assert {case.group for case in cases} == set(GROUPS)
    columns = ("upper" if PROBLEMS[problem].raises else "weight", "node_cost" if PROBLEMS[problem].on_nodes else "cost")
    largest = max(sum(getattr(case.tree, name).tolist()) for case in cases for name in columns)
    assert 2**62 < largest < 2**63


@pytest.mark.long
@pytest.mark.parametrize(
    ("solver", "program"),
    [("branch-and-bound", "cc"), *trials(("noisy-greedy", "c++"), ("table", "javac"), ("cheapest", "awk"))],
)
def test_the_examples_pass(solver, program, tmp_path):
    need(program)
    for folder in ("languages", "own"):
        shutil.copytree(ROOT / "examples" / folder, tmp_path, dirs_exist_ok=True)
    assert " passes " in sdipt_command("check", solver, "--config-dir", "conf", cwd=tmp_path).stdout
