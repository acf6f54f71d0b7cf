"""Mistakes in a sweep's config are caught before any worker starts, or any file is made."""

import pytest
import yaml
from support import ROOT

from sdipt.generators.catalogue import GENERATORS, WEIGHTS, defaults
from sdipt.problems.registry import PROBLEMS, SOLVERS

ONE = ["generator=star", "sizes=10", "seeds=1", "problem=sdipt-ue-h", "budgets=0.5", "solver=dp"]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("sizez=[10]", "unknown key 'sizez'. Did you mean 'sizes'"),
        ("+sizez=[10]", "unknown key 'sizez'. Did you mean 'sizes'"),
        ("experimnt=tour", "Did you mean 'experiment'"),
        ("timing.repeat=2", "unknown timing key 'repeat'. Did you mean 'repeats'"),
        ("generator.file.path=a.csv", "pass generator=file"),
        ("cluster.pbs.queue=long", "Pass cluster=pbs"),
        ("cluster=slurm cluster.slurm.nanny=true", "write +cluster.slurm.nanny"),
        ("timing.repeats=many", "timing.repeats"),
        ("timing.repeats=0", "timing.repeats must be"),
        ("limits.seconds=-1", "limits.seconds must be"),
        ("generator=[random,stra]", "Did you mean 'star'"),
        ("solver=[gredy]", "Did you mean 'greedy'"),
        ("solver=[]", "none of the solvers"),
        ("weights=strnog", "Did you mean 'strong'"),
        ("experiment=nope", "unknown experiment"),
        ("cluster=remote", "cluster.address"),
        ("problem=sdipt-ue-hh", "Did you mean 'sdipt-ue-h'"),
        ("problem=[]", "empty list"),
        ("sizes=[10,0]", "each of sizes"),
        ("sizes=[1.5]", "each of sizes"),
        ("seeds=0", "seeds must be"),
        ("budgets=[0.5,2]", "fraction from 0 to 1"),
        ("budgets=own", "nothing to run"),
        ("solver.dp.memory=1", "Did you mean 'memory_mb'"),
        ("+solver.dp.memory=1", "Did you mean 'memory_mb'"),
        ("solver.dp.memory_mb=lots", "must be a number"),
        ("generator.caterpillar.legs=-1", "legs must be"),
        ("generator=file", "needs generator.file.path"),
        ("sizes=[10", "[10"),
        ("storage.url=mysql://u:pw@127.0.0.1/db", "u:***@127.0.0.1/db: the database must be"),
        ("sweep.tag=7", "mistaken for a sweep's number"),
    ],
)
def test_a_mistake_is_refused_at_once(cli, tmp_path, override, message):
    assert message in cli("run", *override.split(), expect=2).err
    assert not list(tmp_path.iterdir())


def test_lists_are_axes_and_solvers_run_only_where_they_apply(cli):
    axes = ["generator=[random,balanced]", "generator.balanced.arity=[2,3]", "weights=[weak,strong]", "seeds=5"]
    axes += ["sizes=[100,1e3,100]", "problem=[sdipt-ue-h,sdipt-ue-l1]", "budgets=[0.1,0.5,1]", "solver=[auto,dp]"]
    assert cli("run", *axes, "--dry-run").out.startswith("540 runs on 60 instances")  # 3 x 2 x 5 x 2, then 3 x 3


def test_cfg_job_prints_the_config_without_its_password(cli):
    config = yaml.safe_load(cli("run", "--cfg", "job", "seeds=7", "storage.url=postgresql://u:pw@127.0.0.1/d?a=b").out)
    assert (config["seeds"], config["storage"]["url"]) == (7, "postgresql://u:***@127.0.0.1/d?a=b")


def test_config_dir_adds_a_users_experiment_and_its_typos_are_caught(cli, tmp_path):
    (tmp_path / "mine/experiment").mkdir(parents=True)
    study = tmp_path / "mine/experiment/study.yaml"
    study.write_text("# @package _global_\ndefaults:\n  - override /generator: [path]\nsizes: [5]\nseeds: 3\n")
    assert "on 3 instances" in cli("run", "--config-dir", "mine", "experiment=study", "--dry-run").out
    study.write_text("# @package _global_\nsolver:\n  dp:\n    memry_mb: 5\n")
    assert "Did you mean 'memory_mb'" in cli("run", "--config-dir", "mine", "experiment=study", expect=2).err
    study.write_text("# @package _global_\nseeds: [\n")
    assert "study.yaml" in cli("run", "--config-dir", "mine", "experiment=study", expect=2).err


def test_multirun_leaves_no_copy_of_the_config(cli, tmp_path):
    printed = cli("run", "--multirun", *ONE[:2], "seeds=1,2", "--dry-run").out
    assert ("on 1 instances" in printed, "on 2 instances" in printed, list(tmp_path.iterdir())) == (True, True, [])


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ("solver", {name: dict(solver.defaults) for name, solver in SOLVERS.items()}),
        ("generator", {name: defaults(maker) for name, maker in GENERATORS.items()}),
        ("weights", {name: defaults(maker) for name, maker in WEIGHTS.items()}),
    ],
)
def test_every_built_in_has_a_config_file_with_its_defaults(group, expected):
    files = [file for file in (ROOT / "conf" / group).glob("*.yaml") if file.stem != "file"]
    assert {file.stem: yaml.safe_load(file.read_text())[file.stem] for file in files} == expected


def test_list_shows_everything_by_name(cli):
    first_words = {line.split()[0] for line in cli("list").out.splitlines() if line.strip()}
    experiments = {file.stem for file in (ROOT / "conf/experiment").iterdir()}
    assert {*PROBLEMS, *SOLVERS, *GENERATORS, "file", *WEIGHTS, *experiments} <= first_words
