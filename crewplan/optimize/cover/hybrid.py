"""The default method of `solve_cover`. It takes costs and the matrix, and none of the other terms."""

import os
from concurrent.futures import ThreadPoolExecutor

from crewplan.optimize.cover.lagrangian.search import OFFSPRING, hybrid_cover
from crewplan.optimize.cover.partitioning.search import hybrid_partition
from crewplan.optimize.cover.problem import CoverProblem, CoverResult, CoverSearch


def hybrid(problem: CoverProblem, search: CoverSearch) -> CoverResult:
    """Run the covering GA or the partitioning search, as the problem asks, on a pool of threads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ThreadPoolExecutor(min(search.threads or cores, OFFSPRING + 1)) as workers:
        try:
            return (hybrid_partition if problem.partition else hybrid_cover)(problem, search, workers)
        except BaseException:
            # Leaving the pool waits for its threads, which would hold up Ctrl-C.
            search.interrupt.set()
            raise
