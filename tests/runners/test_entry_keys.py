"""A key of an entry is a key whatever the solver's code takes, and stored entries keep their meaning."""

import json

import pytest
from plugging import plugged, solved

import sdipt
from sdipt.errors import InputError
from sdipt.runners.planning.entries import is_randomised, read_entry
from sdipt.runners.planning.own_code import Places
from sdipt.runners.planning.problem_entries import configured_problems
from sdipt.storage import entries
from sdipt.storage.entries import SOLVER_KEYS, with_todays_keys
from sdipt.storage.records import RunKey

FUNCTION = {"function": "f.py:f"}


@pytest.fixture
def read(tmp_path):
    def entry(settings, source="def f(k, **params): ..."):
        (tmp_path / "f.py").write_text(source)
        return read_entry("solver.mine", settings, Places([tmp_path], []))

    return entry


@pytest.mark.parametrize("kind", [FUNCTION, {"command": ["echo", "{build}", "{guarantee}"]}])
@pytest.mark.parametrize("signature", ["k", "k, build, guarantee", "k, **params"])
def test_build_and_guarantee_are_keys_for_every_signature(kind, signature, read):
    entry = read(kind | {"build": "make", "guarantee": 2}, f"def f({signature}): ...")
    assert (entry.build, entry.guarantee, entry.params) == ("make", 2, {})


def test_any_name_is_a_parameter_under_params(read):
    entry = read(FUNCTION | {"width": 1, "params": dict.fromkeys(SOLVER_KEYS, 1)})
    assert (entry.build, entry.guarantee, entry.params) == (None, None, dict.fromkeys(["width", *SOLVER_KEYS], 1))


@pytest.mark.parametrize("name", ["library", "server", "rng", "report", "warm_up_seconds", "build", "params"])
def test_a_key_that_can_only_be_meant_as_a_parameter_is_refused_with_the_remedy(name, read):
    with pytest.raises(InputError, match=f"write it as solver.mine.params.{name}"):
        read(FUNCTION | {name: [1, 2]})


def test_a_parameter_that_is_set_twice_is_refused(read):
    with pytest.raises(InputError, match="sets width twice"):
        read(FUNCTION | {"width": 1, "params": {"width": 2}})


@pytest.mark.parametrize(
    ("settings", "is_seeded"), [({}, True), ({"params": {"rng": 1}}, False), ({"keep_defaults": True}, False)]
)
def test_rng_is_supplied_whatever_its_default(settings, is_seeded, read, tmp_path):
    entry = read(FUNCTION | settings, "def f(k, rng=7): ...")
    assert is_randomised(entry, entry.gathered(Places([tmp_path], []))) == is_seeded


def test_a_warm_solver_process_follows_a_change_of_keep_defaults(forking, tmp_path):
    files = {"f.py": "def f(k, rng=0):\n    return [] if rng == 0 else [int(k.profit.argmax())]"}
    star = sdipt.Tree.from_parents([-1, 0, 0], weight=[0, 4, 9], cost=[0, 1, 1])
    solvers = [plugged(tmp_path, FUNCTION | {"keep_defaults": keeps}, files) for keeps in (False, True)]
    assert [solved(forking, own, star, "sdipt-ue-h", 1).record.reduction for own in solvers] == [9, 0]


def test_a_problem_takes_params_too(tmp_path):
    (tmp_path / "f.py").write_text("def f(instance, question, answer): ...")
    entry = {"evaluate": "f.py:f", "sense": "min", "k": 1, "params": {"sense": [2, 3]}}
    problem = configured_problems({"mine": entry}, Places([tmp_path], []))["mine"]
    assert list(problem.keys) == ['mine{"k": 1, "sense": 2}', 'mine{"k": 1, "sense": 3}']


@pytest.mark.parametrize(
    ("stored", "names", "today"),
    [
        ({"build": "make"}, [], {"build": "make"}),
        ({"build": 1, "k": 2}, ["build", "k"], {"k": 2, "params": {"build": 1}}),
        ({"params": {"a": 1}}, ["params"], {"params": {"params": {"a": 1}}}),
        ({"build": "make", "params": {"build": 1}}, ["build"], {"build": "make", "params": {"build": 1}}),
        ({"later": 1, "params": {"build": 1}}, ["build", "later"], {"params": {"build": 1, "later": 1}}),
    ],
)
def test_a_stored_parameter_moves_under_params_once_its_name_is_a_key(stored, names, today, monkeypatch):
    monkeypatch.setattr(entries, "SOLVER_KEYS", (*SOLVER_KEYS, "later"))
    runs = [f"sdipt-ue-h 0.5 my solver {json.dumps(dict.fromkeys(names, 1))}"]
    read = with_todays_keys({"solver": {"my solver": FUNCTION | stored}}, runs, "0.2.0")
    assert read == with_todays_keys(read, runs, "0.2.0") == {"solver": {"my solver": FUNCTION | today}}


def test_a_function_of_version_0_1_0_keeps_its_defaults():
    read = with_todays_keys({"solver": {"mine": FUNCTION, "dp": {}}}, [], "0.1.0 d56cece")
    assert read["solver"] == {"mine": FUNCTION | {"keep_defaults": True}, "dp": {}}


@pytest.mark.parametrize("name", ["a b", 'a {"b": 1}', " a ", "{}"])
def test_a_runs_key_is_read_back_whatever_its_solver_is_called(name):
    key = RunKey('mine{"k": "x y"}', "0.5", name, '{"p": "a {b}"}')
    assert RunKey.from_words(" ".join(key[:4])) == key
