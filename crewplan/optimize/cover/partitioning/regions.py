"""Choose a large neighbourhood: the columns of a solution to free together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

MIN_LINK = 1e-9  # share of a column's links: lets unlinked columns join in random order
LINK_NOISE = (0.5, 1)  # range of a random factor, so that regions from one column differ


def linked_region(chosen: Any, bridges: Any, first: int, size: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Grow a region among the `chosen` columns, by how much of each the `bridges` columns link to it.

    Both are matrices over the same rows. Returns whether each chosen column is in the region.
    """
    num_chosen = chosen.shape[1]

    def links_to(rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return chosen.T @ (bridges @ (bridges.T @ rows))

    reach = np.maximum(links_to(np.ones(chosen.shape[0])), 1)
    is_free, size = np.arange(num_chosen) == first, min(size, num_chosen)
    while (count := int(is_free.sum())) < size:
        pull = (links_to(chosen @ is_free) / reach + MIN_LINK) * rng.uniform(*LINK_NOISE, num_chosen)
        is_free[np.argsort(np.where(is_free, 1, -pull))[: min(count // 2 + 2, size - count)]] = True
    return is_free
