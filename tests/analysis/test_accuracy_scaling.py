"""Time against 1/ε, and guarantees, on sweeps whose truth is known."""

import json

import pytest
from samples import measured, record, store

from sdipt.analysis import table


def scheme(name, epsilon, seconds, reduction=100, **more):
    figures = {"distance": 1000 - reduction, "reduction": reduction, "cost": 1, "seconds": seconds}
    return record(name, **{"status": "feasible", "params": json.dumps({"epsilon": epsilon}), **figures, **more})


def test_the_exponent_is_fitted_where_the_fixed_cost_is_small(tmp_path, cli):
    def runs(scale):
        return [scheme("fptas", 10.0**-power, scale * max(1e-4, 1e-8 * 100**power)) for power in range(1, 6)]

    store(url := str(tmp_path / "results.db"), [measured(str(i), runs(1 + i)) for i in range(4)])
    [fit] = table("epsilon-exponents", url=url).itertuples()
    assert (fit.exponent, fit.instances, fit.to) == (pytest.approx(2), 4, 100_000)
    assert list(table("epsilon-scaling", url=url)["inverse_epsilon"]) == [10, 100, 1000, 10_000, 100_000]
    cli("report", "--db", url, "--figures", "figures", "--format", "svg")
    assert "fptas: exponent 2.00" in (tmp_path / "figures/epsilon-scaling.svg").read_text()
    assert "Fitted exponents of 1/ε" in (tmp_path / "report.html").read_text()


def test_a_guarantee_comes_from_the_entry_and_not_from_the_name(tmp_path):
    entries = {"fptas": {"function": "a.py:f"}, "mine": {"function": "a.py:f", "guarantee": "epsilon"}}
    runs = [record("auto", distance=900, reduction=100, cost=1, seconds=1), *(scheme(n, 0.1, 1, 80) for n in entries)]
    store(url := str(tmp_path / "results.db"), [measured("one", runs)], config={"solver": entries})
    assert table("broken", url=url)[["solver", "measure"]].values.tolist() == [["mine(epsilon=0.1)", "reduction"]]
