"""A commit's files and history are read rightly from real repositories, whatever git's settings and variables are."""

import shutil

import pytest
from repositories import Repo
from support import need

from sdipt.errors import InputError
from sdipt.runners.driver.paired.bisection import commits_between
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.checkouts import checkout, export
from sdipt.runners.planning.repository import Repository
from sdipt.storage.database import Database


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("SDIPT_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture
def repo(tmp_path):
    """It has the submodule ``lib``."""
    inner, repo = Repo(tmp_path / "inner"), Repo(tmp_path / "repo")
    inner.write({"helper.py": "old\n"})
    inner.commit()
    repo.write({"a b/naïve.py": "old\n", ".gitattributes": "*.py export-ignore\n"})
    repo.git("submodule", "--quiet", "add", str(inner.folder), "lib")
    repo.commit()
    return repo


def cloned(repo, *flags):
    repo.git("clone", "--quiet", *flags, repo.folder.as_uri(), str(folder := repo.folder.with_name("clone")))
    return Repo(folder)


def files_of(repo, name="HEAD"):
    return checkout(Repository(repo.folder), repo.git("rev-parse", name))


@pytest.mark.parametrize("setting", ["core.splitIndex", "core.sparseCheckout", "core.autocrlf"])
def test_a_revision_is_exported_whole_and_the_repository_is_left_as_it_was(repo, tmp_path, setting):
    repo.write({"a b/naïve.py": "new", "lib/helper.py": "new", "new.py": "", "env/pyvenv.cfg": ""})
    with Database(str(repo.folder / "results.db"), create=True):
        pass
    repo.write({"a b/.gitattributes": "*.py eol=crlf\n"})
    repo.git("config", setting, "true")
    before, repository = repo.state(), Repository(repo.folder / "a b")
    assert export(repository, repo.git("rev-parse", "HEAD"), tmp_path / "out") == []
    assert [(tmp_path / "out" / name).read_bytes() for name in ("a b/naïve.py", "lib/helper.py")] == [b"old\n"] * 2
    names = {path.as_posix() for path in repository.working_files() if not path.name.startswith(".git")}
    assert names == {"a b/naïve.py", "lib/helper.py", "new.py"}
    assert repository.revision(".").commit == "."
    assert repo.state() == before


def test_a_checkout_that_lacks_a_submodule_says_so_and_is_made_again_once_it_is_there(repo):
    clone = cloned(repo)
    assert files_of(clone).missing == ("the submodule lib",)
    clone.git("submodule", "--quiet", "update", "--init")
    folder, missing = files_of(clone)
    assert ((folder / "lib/helper.py").read_text(), missing) == ("old\n", ())


def test_a_submodule_that_has_since_been_removed_is_still_checked_out(repo):
    repo.git("rm", "--quiet", "lib")
    repo.commit()
    assert (files_of(repo, "HEAD~").folder / "lib/helper.py").read_text() == "old\n"


@pytest.mark.parametrize("filters", [[], ["--skip-smudge"]])
def test_a_checkout_that_lacks_an_lfs_file_says_so_and_is_made_again_once_it_is_there(tmp_path, monkeypatch, filters):
    need("git-lfs")
    repo = Repo(tmp_path / "repo")
    repo.git("lfs", "install", "--local", *filters)
    repo.git("lfs", "track", "*.bin")
    repo.write({"table.bin": "the content"})
    repo.commit()
    monkeypatch.setenv("GIT_LFS_SKIP_SMUDGE", "1")
    shutil.move(objects := repo.folder / ".git/lfs/objects", tmp_path / "away")
    assert files_of(repo).missing == ("the LFS file table.bin",)
    shutil.copytree(tmp_path / "away", objects, dirs_exist_ok=True)
    folder, missing = files_of(repo)
    assert ((folder / "table.bin").read_text(), missing) == ("the content", ())


def test_the_variables_of_a_git_hook_change_nothing(repo, tmp_path, monkeypatch):
    head, other = repo.git("rev-parse", "HEAD"), Repo(tmp_path / "other")
    other.commit()
    for name, value in {"GIT_DIR": other.folder / ".git", "GIT_INDEX_FILE": other.folder / ".git/index"}.items():
        monkeypatch.setenv(name, str(value))
    repository = Repository(repo.folder / "a b")
    assert (repository.root, repository.revision(".").commit) == (repo.folder, head)
    assert (checkout(repository, head).folder / "lib/helper.py").read_text() == "old\n"
    run_build('test -z "$GIT_DIR$GIT_INDEX_FILE"', tmp_path, 60)


def test_a_repository_that_only_the_variables_name_is_found(tmp_path, monkeypatch):
    head = (repo := Repo(tmp_path / "repo")).commit()
    shutil.move(repo.folder / ".git", tmp_path / "apart")
    monkeypatch.setenv("GIT_DIR", str(tmp_path / "apart"))
    monkeypatch.setenv("GIT_WORK_TREE", str(repo.folder))
    assert Repository(repo.folder).revision("HEAD").commit == head


@pytest.mark.parametrize("setting", ["diff.ignoreSubmodules", "submodule.lib.ignore"])
def test_an_edit_in_a_submodule_is_seen_though_git_is_told_to_ignore_it(repo, setting):
    repo.git("config", setting, "all")
    assert Repository(repo.folder).revision(".").commit == repo.git("rev-parse", "HEAD")
    repo.write({"lib/helper.py": "new"})
    assert Repository(repo.folder).revision(".").commit == "."


def test_a_shallow_clone_is_bisected_if_it_has_the_commits_and_else_is_called_shallow(tmp_path):
    repo = Repo(tmp_path / "repo")
    commits = [repo.commit(str(number)) for number in range(5)]
    clone = cloned(repo, "--depth=1")

    def between(good, bad):
        repository = Repository(clone.folder)
        return commits_between(repository, repository.revision(commits[good]), repository.revision(commits[bad]))

    for number in (1, 3):
        clone.git("fetch", "--quiet", "--depth=1", "origin", commits[number])
    assert between(3, 4) == {commits[4]: [commits[3]]}
    with pytest.raises(InputError, match=r"is shallow.*--unshallow"):
        between(1, 4)
    with pytest.raises(InputError, match="not an ancestor"):
        between(4, 3)
