"""The command follows the usual conventions, and leaves the logging of a calling program alone."""

import logging
import os
import subprocess
import sys

import pytest
import typer
from support import BIN, ROOT

import sdipt
from sdipt.cli.app import app
from sdipt.logs import muted

COMMANDS = [name for name, command in typer.main.get_command(app).commands.items() if not command.hidden]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_gives_the_version_and_takes_h(command, cli):
    assert cli(*command.split(), "--version").out.startswith(f"sdipt {sdipt.__version__} ")
    assert f"sdipt {command}".replace("submit", "run").strip() in cli(*command.split(), "-h").out


def test_python_m_sdipt_names_the_commit(tmp_path):
    found = subprocess.run(["git", "rev-parse", "--short=7", "HEAD"], cwd=ROOT, capture_output=True, text=True)
    printed = subprocess.check_output([sys.executable, "-m", "sdipt", "--version"], cwd=tmp_path, text=True)
    assert printed.startswith(f"sdipt {sdipt.__version__} {found.stdout.strip()}")


def test_a_shell_completes_commands_and_flags():
    def completed(line):
        asked = {"_SDIPT_COMPLETE": "complete_bash", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return subprocess.check_output([BIN / "sdipt"], env=os.environ | asked, text=True).split()

    assert (completed("sdipt sche"), completed("sdipt worker --k")) == (["scheduler"], ["--key"])


@pytest.mark.parametrize("words", [["--quiet", "solve"], ["solve", "-q"]])
def test_quiet_leaves_out_progress_but_no_warning_or_result(words, cli, tmp_path):
    (tmp_path / "t.csv").write_text("parent,child\na,b\n")
    flags = ["t.csv", "--problem", "sdipt-un-u", "--budget", 1]
    quiet, loud = cli(*words, *flags), cli("solve", *flags)
    assert (quiet.out, "there are no weights" in quiet.err) == (loud.out, True)
    assert ("format:" in quiet.err, "format:" in loud.err) == (False, True)


def test_muting_dask_silences_no_other_logger_and_ends(caplog):
    logging.getLogger("distributed.client").setLevel(logging.WARNING)
    with muted("distributed"):
        assert not logging.getLogger("distributed.client").isEnabledFor(logging.ERROR)
        logging.getLogger("the.caller").warning("heard")
    assert (caplog.messages, logging.getLogger("distributed.client").level) == (["heard"], logging.WARNING)
