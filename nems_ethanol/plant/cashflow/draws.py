"""The values that a plant file's numbers take in a set of draws."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.plant.cashflow.project_files import ProjectFile
from nems_ethanol.uncertainty.distributions import Distribution, mean_of
from nems_ethanol.uncertainty.sampling import distributions_in, sample

# Small enough for a batch's statements to stay in the processor's cache. A power of two is slower.
BATCH = 5000
_LARGE_BLOCK_BYTES = 32_000_000


@dataclass(frozen=True)
class Draws:
    """Call it with any number of the file. With no arguments it is one draw, with every input at its mean.

    An array has the draws on its last axis, where a length of one serves them all. An input that is drawn
    each year has the years on its first axis. So have the prices that are `swung` about the file's levels,
    and those of a `market`, which has one path for all draws or else the `path` that each draw picks.
    """

    count: int = 1
    by_key: dict[str, Floats] = field(default_factory=dict)
    # Two inputs can have equal distributions, so a distribution is known by its identity.
    key_by_identity: dict[int, str] = field(default_factory=dict)
    swung: dict[str, Floats] = field(default_factory=dict)
    market: dict[str, Floats] = field(default_factory=dict)
    path: Integers | None = None

    def __call__(self, number: float | Distribution) -> Floats:
        key = self.key_by_identity.get(id(number))
        return self.by_key[key] if key in self.by_key else np.array([mean_of(number)])

    def price(self, key: str, own: Floats) -> Floats:
        """The yearly prices at `key` if there are any, and otherwise the file's `own`."""
        if key in self.market:
            return self.market[key] if self.path is None else self.market[key][:, self.path]
        return self.swung.get(key, own)

    def batches(self, size: int = BATCH) -> Iterator["Draws"]:
        # Once it has freed a block this large, glibc keeps a batch's memory for the next batch. Otherwise it
        # hands the memory back each time, and a third of a run goes on page faults.
        np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)
        for start in range(0, self.count, size):
            part = slice(start, start + size)
            yield replace(
                self,
                count=min(size, self.count - start),
                by_key={key: values[..., part] for key, values in self.by_key.items()},
                swung={key: values[:, part] for key, values in self.swung.items()},
                path=None if self.path is None else self.path[part],
            )


def draw_inputs(
    plant: ProjectFile, count: int, seed: int, varies: Callable[[str], bool] = lambda key: True
) -> Draws:
    """Sample the file's distributions. Those that `varies` turns down stay at their means."""
    linked = plant.correlation.keys if plant.correlation else ()
    distributions = {
        key: each for key, each in distributions_in(plant).items() if varies(key) or key in linked
    }
    sampled = sample(distributions, count, seed, plant.correlation, plant.periods())
    identities = {id(distribution): key for key, distribution in distributions.items()}
    return Draws(count, {key: values.T for key, values in sampled.items() if varies(key)}, identities)
