"""A program written against a released version still runs. surface.txt records what was released."""

from pathlib import Path

import pytest
from surface import facts, signature_facts


def test_nothing_released_has_gone_or_changed():
    released = Path(__file__).with_name("surface.txt").read_text().splitlines()
    assert len(released) > 300
    assert sorted(set(released) - facts()) == []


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
def test_the_record_allows_additions_and_nothing_else(later, compatible):
    released = set(signature_facts("f", lambda tree, top=5, *, quiet=False: None))
    assert (released <= set(signature_facts("f", later))) == compatible
