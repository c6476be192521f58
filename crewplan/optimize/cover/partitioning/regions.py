"""Which columns of a solution to free together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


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
        pull = (links_to(chosen @ is_free) / reach + 1e-9) * rng.uniform(0.5, 1, num_chosen)
        is_free[np.argsort(np.where(is_free, 1, -pull))[: min(count // 2 + 2, size - count)]] = True
    return is_free
