"""The items of a knapsack file, from their cells to a draft of their forest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sdipt.formats.assembly import Draft
from sdipt.formats.cells import Cells, Describe, decimal_mark, parse_numbers
from sdipt.formats.options import ReadOptions
from sdipt.numbers.scalars import to_exact
from sdipt.trees.knapsack_to_forest import hub_forest


@dataclass(frozen=True, eq=False)
class Items:
    """The cells of the ``profit`` and the ``size``, and if they are known, of the ``capacity`` and the ``optimum``."""

    cells: dict[str, tuple[Cells, Describe]]
    place: Callable[[int], str]
    names: Sequence[str] | None = None
    usual_mark: str = "."

    def draft(self, options: ReadOptions, notices: list[str]) -> Draft:
        """With ``complement``, pose the covering problem of what to leave out: profits and sizes change places."""
        mark = options.decimal or decimal_mark(self.cells.values(), self.usual_mark)
        numbers = {key: parse_numbers(cells, describe, mark) for key, (cells, describe) in self.cells.items()}
        profit, size = numbers.pop("profit"), numbers.pop("size")
        stated = {key: to_exact(values.tolist()[0], f"the {key}") for key, values in numbers.items()}
        budget, target, optimum = stated.get("capacity"), None, stated.get("optimum")
        if options.complement:
            profit, size, budget, target = size, profit, None, budget
            optimum = None if optimum is None else sum(to_exact(v, "a profit") for v in size.tolist()) - optimum
        names = self.names or [f"item{i}" for i in range(1, len(size) + 1)]
        hubs = [f"hub of {name}" if self.names else f"hub{i}" for i, name in enumerate(names, 1)]
        labels = [label for pair in zip(hubs, names, strict=True) for label in pair]
        facts = " and ".join(f"{key} {self.cells[key][0][0]}" for key in stated) or "no capacity"
        notices.append(f"read as a knapsack of {len(size):,} items with {facts}.")
        return Draft(*hub_forest(profit, size), labels, lambda v: self.place(v // 2), budget, target, optimum=optimum)
