"""Overrides and config files mean what their writer typed."""

import os

import hydra
import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra

from sdipt.errors import InputError
from sdipt.runners.planning.overrides import compose


def one(*words):
    [(config, _)] = compose(words)
    return config


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.mark.parametrize(
    "text", ["1.10", "2024_017", "1e3", "true", "+5", "été", "run (2)", "[x]", "a,b", "it's", "{a}", "a=b", "f(x)"]
)
def test_a_key_that_holds_text_keeps_what_was_typed(text):
    config = one(f"sweep.tag={text}", f"report={text}.html", "cluster=slurm", f"cluster.slurm.account={text}")
    assert (config.sweep.tag, config.report, config.cluster.slurm["account"]) == (text, f"{text}.html", text)


def test_quotes_escapes_null_and_variables_still_mean_what_hydra_says(monkeypatch):
    monkeypatch.setenv("WHO", "me")
    config = one("sweep.tag='1.10'", r"sweep.name=a\ b", "sweep.extend=null", "report=${oc.env:WHO}/é.html")
    assert (config.sweep.tag, config.sweep.name, config.sweep.extend) == ("1.10", "a b", None)
    assert config.report == "me/é.html"


def test_other_keys_keep_their_numbers_and_take_accents():
    config = one(
        "sizes=[1_000,20]",
        "generator=file",
        "generator.file.path=[données (1).csv, 'a,b.csv',1.10]",
        "generator.file.root=007",
        "+solver.mine.function=études/mine.py:solve",
        "+solver.mine.mode=[é,2.50]",
    )
    assert config.sizes == [1000, 20]
    assert config.generator["file"]["path"] == ["données (1).csv", "a,b.csv", "1.10"]
    assert config.generator["file"]["root"] == "007"
    assert config.solver["mine"] == {"function": "études/mine.py:solve", "mode": ["é", 2.5]}


@pytest.mark.parametrize("override", ["+solver.mine.eps=[1,2", "+solver.mine.eps=range(1,", "+solver.é.x=1"])
def test_a_slip_is_refused_in_plain_words(override):
    with pytest.raises(InputError, match=r"cannot read .* Write KEY=VALUE"):
        one(override)


def test_a_config_file_keeps_text_too(tmp_path):
    text = "# @package _global_\nsweep: {tag: 1.10}\nbudgets: 0.10\ncluster:\n  slurm: {account: 2024_017, cores: 1_0}"
    write(tmp_path / "a=b é/experiment/mine.yaml", text)
    config = one("--config-dir", str(tmp_path / "a=b é"), "experiment=mine")
    assert (config.sweep.tag, config.budgets) == ("1.10", 0.1)
    assert config.cluster.slurm == {"account": "2024_017", "cores": 10}


def test_each_sweep_of_a_multirun_has_its_own_tag_and_report():
    configs = [config for config, _ in compose(["-m", "sweep.tag=1.10,été", "report=out.html", "seeds=range(1,2)"])]
    assert [(c.sweep.tag, c.report) for c in configs] == [("1.10", "out-1.html"), ("été", "out-2.html")]
    named = compose(["--multirun", "seeds=1,2", "report=s${seeds}.html"])
    assert [config.report for config, _ in named] == ["s1.html", "s2.html"]


def test_a_users_file_goes_before_a_built_in_of_its_name_with_a_notice(tmp_path, caplog):
    write(tmp_path / "experiment/nightly.yaml", "# @package _global_\nsizes: [7]")
    write(tmp_path / "solver/highs.yaml", "highs: {function: mine.py:solve}")
    write(tmp_path / "config.yaml", "of_another_program: true")
    config = one("--config-dir", str(tmp_path), "experiment=nightly", "solver=highs")
    assert (config.sizes, config.solver) == ([7], {"highs": {"function": "mine.py:solve"}})
    assert len(caplog.messages) == 2
    assert f"using {tmp_path}/experiment/nightly.yaml in place of the built-in experiment nightly." in caplog.messages
    one("--config-dir", str(tmp_path), "experiment=tour")
    assert len(caplog.messages) == 2


def test_a_program_keeps_its_own_hydra(tmp_path, monkeypatch):
    write(tmp_path / "settings.yaml", "defaults: [schema, _self_]\nedges: 12")
    monkeypatch.setitem(ConfigStore.instance().repo, "schema.yaml", None)
    monkeypatch.delenv("HYDRA_FULL_ERROR", raising=False)
    ConfigStore.instance().store(name="schema", node={"theirs": 1})
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert one("seeds=3").seeds == 3
        assert GlobalHydra.instance().is_initialized()
        assert hydra.compose("settings") == {"theirs": 1, "edges": 12}
    assert "HYDRA_FULL_ERROR" not in os.environ
