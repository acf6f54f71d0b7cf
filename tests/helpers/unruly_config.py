"""Overrides that bring tests/helpers/unruly.py or planted.py into a sweep."""

from support import ROOT


def own(name, group="solver", module="unruly", **settings):
    settings = {"function": f"{ROOT}/tests/helpers/{module}.py:{name}", **settings}
    return [f"+{group}.{name}.{key}='{value}'".replace("'True'", "true") for key, value in settings.items()]


def remote(address):
    return ["cluster=remote", f"cluster.address={address}"]


ONE_PROBLEM = ["generator=star", "sizes=20", "problem=sdipt-ue-h", "budgets=0.5", "timing.repeats=1"]
