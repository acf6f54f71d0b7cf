"""What a problem is. Each family lists its own, and ``registry`` gathers them."""

from dataclasses import dataclass

from sdipt.knapsack.settings import Costs

#: The five ways to upgrade and to pay: the end of a problem's name, whether nodes are upgraded, and the costs.
MODELS: list[tuple[str, bool, Costs]] = [
    ("ue-l1", False, "l1"),
    ("ue-h", False, "weighted"),
    ("ue-uh", False, "unit"),
    ("un", True, "weighted"),
    ("un-u", True, "unit"),
]


@dataclass(frozen=True)
class Problem:
    """What is upgraded and how it is paid for. With ``covering`` a target is given, and else a budget."""

    name: str
    on_nodes: bool
    costs: Costs
    covering: bool
    #: The family's folder, and its distance in words.
    family: str
    measure: str
    #: The solver that ``auto`` calls.
    auto: str
    #: Whether an upgrade raises a weight to its upper bound, so that a greater distance is better.
    raises: bool = False
    #: Whether ``auto`` calls that solver on every instance.
    auto_only: bool = True
    #: Whether its solvers are given a ``Knapsack``.
    is_knapsack: bool = False

    @property
    def maximises(self) -> bool:
        return self.raises and not self.covering

    @property
    def change(self) -> str:
        return "gain" if self.raises else "reduction"

    @property
    def title(self) -> str:
        price = {"l1": "priced by weight", "weighted": "with their own costs", "unit": "at unit cost"}[self.costs]
        distance = "shortest path" if self.raises else "distance"
        goal = "Least cost" + f" for a {distance}" * self.raises
        goal = goal if self.covering else f"{'Longest' if self.raises else 'Least'} {distance}"
        return f"{goal}: {'nodes' if self.on_nodes else 'edges'} {price}"

    @property
    def summary(self) -> str:
        thing = "node" if self.on_nodes else "edge"
        price = {
            "l1": "c(e) per unit of weight",
            "weighted": f"c({'v' if self.on_nodes else 'e'}) per {thing} (NP-hard)",
            "unit": f"1 per {thing}",
        }[self.costs]
        best, distance = ("greatest", "shortest distance") if self.raises else ("least", "distance")
        goal = f"least cost to reach a {distance}" if self.covering else f"{best} {distance} within a budget"
        return f"{goal}; {thing}s, {price}"
