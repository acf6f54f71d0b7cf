"""What counts as a change: in time, in memory, and in a user's counters."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sdipt.errors import InputError

#: A mean takes in every interruption of a solve, so small changes in it cannot be told in any useful time.
LEAST_MEAN_EFFECT = 0.05
#: A run has only one first solve, so the same holds for those.
LEAST_FIRST_EFFECT = 0.1
#: A verdict on memory has the same rule as one on time, in other words.
MEMORY_VERDICTS = {"slower": "more", "faster": "less", "unchanged": "unchanged", "inconclusive": "inconclusive"}


@dataclass(frozen=True)
class Criteria:
    """The defaults are those of ``compare``. ``work`` names the user's counters of which less is better."""

    min_effect: float = 0.1
    memory_effect: float = 0.1
    memory_floor: float = 5.0
    work: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.min_effect < math.inf:
            raise InputError(
                f"the minimum effect, --min-effect, must be a share from 0 up, such as 0.1, not {self.min_effect}"
            )
        if not 0 < self.memory_effect < math.inf:
            raise InputError(f"--memory-effect must be a share above 0, such as 0.1, not {self.memory_effect}")
        if not 0 < self.memory_floor < math.inf:
            raise InputError(f"--memory-floor must be a number of megabytes above 0, not {self.memory_floor}")
        names = {name.strip() for given in self.work for name in given.split(",")} - {""}
        object.__setattr__(self, "work", tuple(sorted(names)))

    def with_given(self, **given: Any) -> "Criteria":
        """Take the values that are not ``None``."""
        return replace(self, **{name: value for name, value in given.items() if value is not None})

    @property
    def mean_effect(self) -> float:
        return max(self.min_effect, LEAST_MEAN_EFFECT)

    @property
    def first_effect(self) -> float:
        return max(self.min_effect, LEAST_FIRST_EFFECT)

    def memory_change(self, base_mb: Any, new_mb: Any) -> Any:
        """Give a log ratio that passes the memory effect only if the change also passes the floor.

        Small amounts are both raised, until the floor is that share of the lesser.
        """
        raised = np.maximum(0, self.memory_floor / self.memory_effect - np.minimum(base_mb, new_mb))
        return np.log((new_mb + raised) / (base_mb + raised))
