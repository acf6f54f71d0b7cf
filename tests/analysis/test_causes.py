"""From two profiles to the functions that are named, and to the boxes of a flame graph."""

import pytest

from sdipt.analysis.regressions.causes import cause_of, flame_boxes
from sdipt.storage.profiles import CaseProfile, Frame, Profile


def profile(samples, file="mine.py", line=1):
    """A name in capitals is an installed package's."""
    stacks = [([Frame(name, file, line, name.islower()) for name in path.split()], n) for path, n in samples.items()]
    return Profile([(tuple(stack), count) for stack, count in stacks])


def cause(base, new, ratio):
    return cause_of(CaseProfile(("sdipt-ue-h", "mine", 20), ratio, base, new))


def test_a_function_is_matched_by_name_and_answers_for_the_packages_that_it_calls():
    base = profile({"solve rank": 500, "solve pick": 500})
    new = profile({"solve rank": 500, "solve pick": 500, "solve pick SORT": 250}, "moved.py", 9)
    [change] = cause(base, new, 1.25).changes
    assert (str(change), change.base, change.new) == ("+25.0% pick (moved.py:9)", 0.5, 0.75)


def test_a_slowdown_that_all_functions_share_shows_in_each():
    same = profile({"solve rank": 3000, "solve pick": 1000})
    assert [str(change).split()[:2] for change in cause(same, same, 2).changes] == [
        ["+75.0%", "rank"],
        ["+25.0%", "pick"],
    ]


def test_no_function_is_named_from_noise_or_without_a_profile():
    noisy = cause(profile({"a": 50, "b": 50}), profile({"a": 56, "b": 44}), 1.03)
    assert (noisy.changes, noisy.missing) == ((), "no function's time rose beyond the noise of 200 samples")
    base, new = profile({"a": 500, "b": 500}), profile({"a": 600, "b": 400})
    assert cause(base, new, 1.1).changes
    assert not cause(base._replace(clustering=10), new._replace(clustering=10), 1.1).changes
    assert cause(profile({"a": 50}), Profile([], "ptrace is denied"), 2).missing == "ptrace is denied"


def test_a_box_lies_on_its_caller_and_has_the_change_in_its_own_time():
    base, new = (
        profile({"solve": 20, "solve a": 40, "solve b": 40}),
        profile({"solve": 20, "solve a": 40, "solve b": 90}),
    )
    boxes = flame_boxes([cause(base, new, 1.5)]).set_index("function")[["depth", "start", "end", "change"]]
    expected = {"solve": [0, 0, 1.5, 0], "a": [1, 0, 0.4, 0], "b": [1, 0.4, 1.3, 0.5]}
    assert {name: list(box) for name, box in boxes.iterrows()} == {k: pytest.approx(v) for k, v in expected.items()}
