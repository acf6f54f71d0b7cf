"""Finding the first bad commit, and the nightly command that does so."""

import json
import random

import pytest
from repositories import Repo, solver
from support import sdipt_command

from sdipt.runners.driver.paired.bisection import History

# So large that times are soon unchanged. These faults show in the answers.
ANSWERS_ONLY = ["--min-effect", "100", "--json"]


def test_the_first_bad_commit_is_found_in_any_history_with_merges_and_broken_commits():
    for seed in range(300):
        rng, parents = random.Random(seed), {"0": ["good"]}
        for at in range(1, 32):
            parents[str(at)] = list({str(at - 1), str(rng.randrange(at))} if rng.random() < 0.3 else {str(at - 1)})
            if rng.random() < 0.2 and at < 31:
                parents[str(at)] = [str(rng.randrange(at))]
        parents["31"] = [str(at) for at in range(31)]
        culprit, broken = rng.sample(sorted(parents)[:-1], 2)
        bad = {culprit}
        for commit, above in parents.items():
            bad |= {commit} if bad & set(above) else set()
        history, tried = History(parents), []
        while commit := history.next_commit():
            tried.append(commit)
            history.mark(commit, "broken" if commit == broken else "bad" if commit in bad else "good")
        assert history.first_bad == culprit
        assert set(history.suspects()) <= {culprit, broken}
        assert len(tried) == len(set(tried))


def test_a_line_of_32_commits_takes_five_tests():
    for culprit in range(32):
        history, tests = History({str(at): [str(at - 1)] for at in range(32)}), 0
        while commit := history.next_commit():
            history.mark(commit, "bad" if int(commit) >= culprit else "good")
            tests += 1
        assert (history.first_bad, tests) == (str(culprit), 5)


@pytest.mark.long
def test_the_nightly_command_blames_a_commit_until_it_is_accepted(cluster, tmp_path):
    repo = Repo(tmp_path / "repo")
    repo.functions(exact=["mine"], mine=solver(), other=solver())
    repo.commit()

    def night(*flags, expect):
        command = ["versus", "accepted", "HEAD", "--bisect", *repo.flags("mine", "other"), *cluster, *flags]
        return json.loads(sdipt_command(*command, *ANSWERS_ONLY, "--out", "n.md", cwd=tmp_path, expect=expect).stdout)

    assert night("--seconds", "0.001", expect=4)["commit"] is None  # there was no baseline
    commits = []
    for source in (solver("0"), solver("1"), "def solve(:", solver("2"), solver(answer="[]"), solver("3", answer="[]")):
        repo.functions(exact=["mine"], mine=source)
        commits.append(repo.commit(f"Commit {len(commits)}"))
    found = night(expect=1)
    assert (found["commit"], found["suspects"], found["steps"][commits[2]]) == (commits[4], [commits[4]], "broken")
    assert f'first bad commit is {commits[4][:7]} "Commit 4". Confirmed against {commits[3][:7]}: changed' in (
        (tmp_path / "n.md").read_text()
    )
    steps = sdipt_command("export", found["new"] + 2, "--out", "step.csv", cwd=tmp_path)
    assert "2 rows" in steps.stdout  # only the solver that regressed
    assert commits[5][:7] in sdipt_command("accept", cwd=tmp_path).stdout
    assert not night("--seconds", "0.001", expect=0)["regression"]


@pytest.mark.long
def test_ends_that_do_not_differ_blame_no_one(cluster, tmp_path):
    repo = Repo(tmp_path / "repo")
    for step in range(3):
        repo.functions(mine=solver(str(step)))
        repo.commit()
    done = sdipt_command("bisect", "HEAD~2", "HEAD", *repo.flags("mine"), *cluster, *ANSWERS_ONLY, cwd=tmp_path)
    found = json.loads(done.stdout)
    assert (found["commit"], found["steps"]) == (None, {})
    assert "no commit is blamed" in found["notes"][-1]
