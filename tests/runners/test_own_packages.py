"""Each revision imports its own copy of the repository's packages. A changed answer shows which copy ran."""

import json
import subprocess
import sys

import pytest
from repositories import FITS, Repo
from support import BIN, sdipt_command, trials

from sdipt.errors import InputError
from sdipt.runners.planning.checkouts import checkout
from sdipt.runners.planning.own_packages import OwnPackages
from sdipt.runners.planning.repository import Repository
from sdipt.runners.plugins import Plugin
from sdipt.runners.rounds import BrokenRevision

GOOD, BAD = (f"def pick(knapsack):\n    return {answer}\n" for answer in (FITS, "[]"))
ENTRY = {"conf/solver/mine.yaml": "mine:\n  function: bench/entry.py:solve\n"}
BRIEF = ["--seconds", "0.001", "--min-effect", "100", "--json"]
FINDER = """import importlib.util, sys
class Finder:
    def find_spec(name, path=None, target=None):
        if name == "algo":
            return importlib.util.spec_from_file_location(name, {!r})
sys.meta_path.append(Finder)
"""


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "repo")


def worse(printed):
    [case] = json.loads(printed)["cases"]
    return case["worse"].partition(":")[0]


def gathered(repo, source="import algo", revision="HEAD", **plugin):
    repository = Repository(repo.folder)
    folder = checkout(repository, repo.git("rev-parse", revision)).folder
    given = Plugin(**{"files": {"entry.py": source.encode()}, "function": "entry:solve"} | plugin)
    return OwnPackages(repository).added_to(given, folder, False)


@pytest.mark.long
@pytest.mark.parametrize("found_by", ["path", *trials("finder")])
def test_a_package_elsewhere_in_the_repository_comes_from_each_revision(repo, tmp_path, found_by):
    """An editable install adds a folder to the path, or a finder. The base must not find today's new module either."""
    choose = "try:\n    from algo.later import pick\nexcept ImportError:\n    from core import pick\n"
    source = "import algo\ndef solve(knapsack):\n    return algo.pick(knapsack)\n"
    repo.write({**ENTRY, "bench/entry.py": source, "src/algo/__init__.py": choose, "lib/core.py": GOOD})
    repo.commit()
    repo.write({"src/algo/later.py": BAD})
    repo.commit()
    (tmp_path / "sitecustomize.py").write_text(FINDER.format(str(repo.folder / "src/algo/__init__.py")))
    path = f"{repo.folder / 'src' if found_by == 'path' else tmp_path}:{repo.folder / 'lib'}"
    command = [BIN / "sdipt", "versus", "HEAD~", "HEAD", *repo.flags("mine"), "cluster.workers=1", *BRIEF]
    done = subprocess.run(["env", f"PYTHONPATH={path}", *command], cwd=tmp_path, capture_output=True, check=False)
    assert (done.returncode, worse(done.stdout)) == (1, "worse answers"), done.stderr


@pytest.mark.long
def test_a_package_that_only_running_the_solver_shows_comes_from_each_revision(repo, cluster, tmp_path):
    source = f"import importlib, sys\ndef solve(knapsack):\n    sys.path.insert(0, {str(repo.folder / 'far')!r})\n"
    source += "    return importlib.import_module('al' + 'go').pick(knapsack)\n"
    for version in (GOOD, BAD):
        repo.write({**ENTRY, "bench/entry.py": source, "far/algo/__init__.py": version})
        repo.commit()
    done = sdipt_command("versus", "HEAD~", "HEAD", *repo.flags("mine"), *cluster, *BRIEF, cwd=tmp_path, expect=1)
    assert worse(done.stdout) == "worse answers"
    assert "also imports algo from the repository" in done.stderr


def test_a_module_that_is_loaded_from_a_fixed_path_is_refused(repo, cluster, tmp_path):
    file = str(repo.folder / "algo.py")
    source = (
        f"import importlib.util as u, sys\nspec = u.spec_from_file_location('other', {file!r})\n"
        "module = sys.modules['other'] = u.module_from_spec(spec)\nspec.loader.exec_module(module)\nsolve = module.pick"
    )
    repo.write({**ENTRY, "bench/entry.py": source, "algo.py": GOOD})
    repo.commit()
    said = sdipt_command("versus", "HEAD", "HEAD", *repo.flags("mine"), *cluster, cwd=tmp_path, expect=2).stderr
    assert f"imports other from {file}, and not from its own revision" in said


def test_a_package_is_sent_whole_from_where_the_revision_has_it(repo, monkeypatch):
    repo.write({"algo/__init__.py": "import json, numpy", "algo/table.txt": "old", "algo/unused.py": "def ("})
    repo.commit()
    (repo.folder / "src").mkdir()
    repo.git("mv", "algo", "src")
    repo.write({"src/algo/table.txt": "new", "src/added.py": ""})
    repo.commit()
    monkeypatch.syspath_prepend(repo.folder / "src")
    old, new = (gathered(repo, "import algo, added", revision) for revision in ("HEAD~", "HEAD"))
    assert (old.files["algo/table.txt"], new.files["algo/table.txt"]) == (b"old", b"new")
    assert (old.packages, "added.py" in old.files, "added.py" in new.files) == (("added", "algo"), False, True)
    module = gathered(repo, files={}, function=None, command=(sys.executable, "-m", "algo.cli"))
    assert module.files["algo/table.txt"] == b"new"
    with pytest.raises(InputError, match="no module added"):
        gathered(repo, revision="HEAD~", files={}, function="added:solve", installed="today's")


def test_a_package_that_pip_copied_out_of_the_repository_comes_from_the_revision(repo, monkeypatch):
    repo.write({"src/algo/__init__.py": GOOD})
    repo.commit()
    record = {"RECORD": "algo/__init__.py,,\n", "direct_url.json": json.dumps({"url": repo.folder.as_uri()})}
    installed = {f"algo-1.dist-info/{name}": text for name, text in record.items()}
    installed |= {"algo/__init__.py": BAD, "other.py": ""}
    repo.write({f"env/site-packages/{name}": text for name, text in installed.items()})
    monkeypatch.syspath_prepend(repo.folder / "env/site-packages")
    plugin = gathered(repo, "import algo, other")
    assert (plugin.files["algo/__init__.py"].decode(), plugin.packages) == (GOOD, ("algo",))


def test_compiled_code_that_git_lacks_needs_a_build_and_an_ignored_package_is_shared(repo, monkeypatch):
    repo.write({"algo/__init__.py": "", "algo/fast.so": "", "vendored.py": "", ".gitignore": "*.so\nvendored.py\n"})
    repo.commit()
    monkeypatch.syspath_prepend(repo.folder)
    assert gathered(repo, "import vendored").packages == ()
    with pytest.raises(BrokenRevision, match=r"fast\.so.*Give the solver's entry a build"):
        gathered(repo)
