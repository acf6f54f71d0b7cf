"""The paper's ten problems."""

from dataclasses import dataclass

from sdipt.errors import unknown
from sdipt.knapsack.settings import Costs


@dataclass(frozen=True)
class Problem:
    """What is upgraded, how it is paid for, and which of distance and cost is minimised."""

    name: str
    on_nodes: bool
    costs: Costs
    covering: bool

    @property
    def auto(self) -> str:
        """The solver that ``auto`` calls."""
        return "core" if self.costs == "weighted" else "selection"

    @property
    def title(self) -> str:
        things = "nodes" if self.on_nodes else "edges"
        price = {"l1": "priced by weight", "weighted": "with their own costs", "unit": "at unit cost"}
        return f"{'Least cost' if self.covering else 'Least distance'}: {things} {price[self.costs]}"

    @property
    def summary(self) -> str:
        thing = "node" if self.on_nodes else "edge"
        price = {
            "l1": "c(e) per unit of weight",
            "weighted": f"c({'v' if self.on_nodes else 'e'}) per {thing} (NP-hard)",
            "unit": f"1 per {thing}",
        }[self.costs]
        goal = "least cost to reach a distance" if self.covering else "least distance within a budget"
        return f"{goal}; {thing}s, {price}"


_MODELS: list[tuple[str, bool, Costs]] = [
    ("ue-l1", False, "l1"),
    ("ue-h", False, "weighted"),
    ("ue-uh", False, "unit"),
    ("un", True, "weighted"),
    ("un-u", True, "unit"),
]
PROBLEMS = {
    prefix + model: Problem(prefix + model, on_nodes, costs, covering)
    for model, on_nodes, costs in _MODELS
    for prefix, covering in (("sdipt-", False), ("mcsdipt-", True))
}


def find_problem(name: str) -> Problem:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return PROBLEMS[name]
