"""A program written against a released version still runs. These are the facts that need no cluster."""

import interface_facts
import output_facts
import pytest
from cluster_facts import PREFIX
from interface_facts import command_facts, signature_facts
from output_facts import json_facts
from surface import LOST, RELEASED, STALE, UNLISTED, UNRELEASED, complaints, read_list, rewrite
from typer.main import get_command

from sdipt.cli.app import app


def test_the_public_surface_is_what_the_two_lists_say(tmp_path):
    lists = ({fact for fact in read_list(name) if not fact.startswith(PREFIX)} for name in (RELEASED, UNRELEASED))
    if found := complaints(interface_facts.facts() | output_facts.facts(tmp_path), *lists):
        pytest.fail(found, pytrace=False)


def test_deleting_any_one_flag_loses_a_released_fact():
    released = read_list(RELEASED) | read_list(UNRELEASED)
    for name, command in get_command(app).commands.items():
        whole, before = command.params, set(command_facts(f"sdipt {name}", command))
        for gone in whole if not command.hidden else ():
            command.params = [param for param in whole if param is not gone]
            assert (before & released) - set(command_facts(f"sdipt {name}", command)), (name, gone.name)


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        ({"cases": [{"ratio": 2.5, "low": 1, "new": 0}], "steps": {"def": "bad"}, "more": 1}, True),
        ({"cases": [{"ratio": 1}], "steps": {"abc": "good"}}, False),
        ({"cases": [{"ratio": "1", "low": None}], "steps": {"abc": "good"}}, False),
        ({"cases": {"ratio": 1, "low": None}, "steps": {"abc": "good"}}, False),
        ({"cases": [{"ratio": 1, "low": None}]}, False),
    ],
)
def test_json_may_gain_keys_but_not_lose_or_change_them(later, compatible):
    released = set(json_facts("it", {"cases": [{"ratio": 1, "low": None}], "steps": {"abc": "good"}}))
    assert (released <= set(json_facts("it", later))) == compatible


@pytest.mark.parametrize(
    ("observed", "unreleased", "expected"),
    [
        ({"old", "new"}, {"new"}, ""),
        ({"new"}, {"new"}, f"{LOST}\n    old\n"),
        ({"old", "new"}, set(), f"{UNLISTED}\n    new\n"),
        ({"old"}, {"new"}, f"{STALE}\n    new\n"),
        ({"old"}, {"old"}, f"{STALE}\n    old\n"),
    ],
    ids=["agreed", "lost", "in neither list", "no longer true", "in both lists"],
)
def test_each_disagreement_with_the_lists_is_named_with_what_to_do(observed, unreleased, expected):
    assert complaints(observed, {"old"}, unreleased) == expected


def test_only_a_release_changes_the_record_and_it_never_removes_a_line(tmp_path):
    def lists():
        return [read_list(name, tmp_path) for name in (RELEASED, UNRELEASED)]

    (tmp_path / RELEASED).write_text("old\n")
    rewrite({"old", "new"}, release=False, folder=tmp_path)
    assert lists() == [{"old"}, {"new"}]
    with pytest.raises(SystemExit, match="old"):
        rewrite({"new"}, release=True, folder=tmp_path)
    assert lists() == [{"old"}, {"new"}]
    rewrite({"old", "new"}, release=True, folder=tmp_path)
    assert lists() == [{"old", "new"}, set()]


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        (lambda tree, top=5, *, quiet=False: None, True),
        (lambda tree, top=5, more=None, *, new=1, quiet=False: None, True),
        (lambda tree, top=5: None, False),
        (lambda forest, top=5, *, quiet=False: None, False),
        (lambda tree, top=6, *, quiet=False: None, False),
        (lambda tree, more=None, top=5, *, quiet=False: None, False),
        (lambda tree, *, top=5, quiet=False: None, False),
        (lambda tree, /, top=5, *, quiet=False: None, False),
        (lambda tree, top=5, *, needed, quiet=False: None, False),
    ],
)
def test_a_signature_may_gain_optional_parameters_and_nothing_else(later, compatible):
    released = set(signature_facts("f", lambda tree, top=5, *, quiet=False: None))
    assert (released <= set(signature_facts("f", later))) == compatible
