"""Sweeps over files that hold many instances, or that state their optima."""

import gzip

from support import sdipt_command

from sdipt.storage import load

ARCHIVE = "k\nn 3\nc 5\nz {}\ntime 0.00\n1,6,2,1\n2,8,3,1\n3,9,4,0\n-----\n\n"
ALL = ["generator=file", "generator.file.tree=all", "timing.repeats=1"]


def test_every_tree_of_a_posterior_sample_is_an_instance(cluster, cli, tmp_path):
    trees = "".join(f"tree s{i} = [&R] ((1:1,2:{i}.5):1,3:1);\n" for i in range(1, 13))
    text = f"#NEXUS\nbegin trees; translate 1 a, 2 b, 3 c;\n{trees}end;"
    (tmp_path / "sample.trees.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "sample.csv").write_text("from,to,weight\na,b,2\n")
    grid = [*ALL, "generator.file.path=sample.*", "problem=sdipt-un", "solver=auto", "budgets=0.5"]
    printed = sdipt_command("run", *grid, "storage.solutions=true", *cluster, cwd=tmp_path)
    assert "nexus, compressed with gzip (1 file)" in printed.stderr
    before = {f"sample.trees.gz(tree={i})": 4.5 + i for i in range(1, 13)} | {"sample.csv(tree=1)": 2}
    assert load("results.db").set_index("instance").distance_before.to_dict() == before
    assert "13 stored solutions hold" in cli("verify").out


def test_answers_are_checked_against_the_optimum_that_a_file_states(cluster, cli, tmp_path):
    (tmp_path / "archive.csv").write_text("".join(ARCHIVE.format(optimum) for optimum in (14, 15, 13)))
    grid = [*ALL, "generator.file.path=archive.csv", "generator.file.complement=[false,true]", "budgets=[own,0.3]"]
    problems = "problem=[sdipt-ue-h,mcsdipt-un,sdipt-ue-uh]"
    sdipt_command("run", *grid, problems, "solver=[dp,sort]", *cluster, cwd=tmp_path, expect=1)
    wrong = load(str(tmp_path / "results.db")).query("status == 'wrong'")
    assert wrong.set_index("instance").message.str.removeprefix("the file states the optimum ").to_dict() == {
        "archive.csv(tree=2)": "15, but the solver claims that none beats 14",
        "archive.csv(tree=3)": "13, but 14 was verified, so the file is at fault",
        "archive.csv(complement=True,tree=2)": "8, but the solver claims that none beats 9",
        "archive.csv(complement=True,tree=3)": "10, but 9 was verified, so the file is at fault",
    }
    assert len(wrong) == 4
    assert cli("replay", wrong.run.iloc[0], expect=1).out.count("wrong: the file states") == 2
