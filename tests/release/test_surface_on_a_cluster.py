"""A user's solver, generator or script that was written against a released version still runs in a sweep."""

import pytest
from cluster_facts import PREFIX, facts
from support import need
from surface import RELEASED, UNRELEASED, complaints, read_list


@pytest.mark.long
def test_the_public_surface_on_a_cluster_is_what_the_two_lists_say(tmp_path, cluster):
    need("cc")
    lists = ({fact for fact in read_list(name) if fact.startswith(PREFIX)} for name in (RELEASED, UNRELEASED))
    if found := complaints(facts(tmp_path, cluster), *lists):
        pytest.fail(found, pytrace=False)
