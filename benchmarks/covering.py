"""`crewplan.solve_cover` and its peers on the OR-Library sets."""

import time
from pathlib import Path

import numpy as np

import crewplan
from benchmarks.command import Bench
from benchmarks.orlib import Instance, read_best_known, read_instance
from benchmarks.peers import Answer, Task, highs, pycft, run_in_threads
from benchmarks.tables import table

QUICK_SECONDS = 3  # a case solved sooner than this is small, and gets three seeds


def covers(bench: Bench) -> str:
    instances, best = _instances(bench.data / "orlib" / "scp")
    rows = []
    for instance in instances:
        answers = run_in_threads([(peer, _task(instance, 30)) for peer in (highs, pycft)])
        rows.append(
            (instance.name, best[instance.name], _ours(instance, 30), *(_cell(instance, one) for one in answers))
        )
    return table(("Instance", "Best known", "crewplan", "HiGHS", "pycft"), rows)


def partitions(bench: Bench) -> str:
    instances, best = _instances(bench.data / "orlib" / "spp")
    pairs = (instances[at : at + 2] for at in range(0, len(instances), 2))
    answers = [answer for pair in pairs for answer in run_in_threads([(highs, _task(one, 60)) for one in pair])]
    rows = [
        (one.name, best[one.name], _ours(one, 60), _cell(one, answer))
        for one, answer in zip(instances, answers, strict=True)
    ]
    return table(("Instance", "Optimum", "crewplan", "HiGHS"), rows)


def _instances(folder: Path) -> tuple[list[Instance], dict[str, float]]:
    best = {name: known.value for name, known in read_best_known(folder).items()}
    instances = [read_instance(folder / f"{name}.txt") for name in best]
    small = min(instances, key=lambda instance: len(instance.costs))
    crewplan.solve_cover(small.costs, small.matrix, partition=small.partition, iterations=2)  # compiles the kernels
    return instances, best


def _task(instance: Instance, seconds: float) -> Task:
    return Task(instance.costs, instance.matrix, instance.partition, seconds)


def _ours(instance: Instance, seconds: float) -> str:
    cells = []
    for seed in range(3):
        began = time.monotonic()
        found = crewplan.solve_cover(
            instance.costs, instance.matrix, partition=instance.partition, time_limit=seconds, seed=seed
        )
        took = time.monotonic() - began
        cells.append(_cell(instance, Answer(found.columns, took)))
        if seed == 0 and took > QUICK_SECONDS:
            break
    return "; ".join(cells)


def _cell(instance: Instance, answer: Answer) -> str:
    if answer.columns is None:
        return f"none in {answer.seconds:.0f} s"
    chosen = np.zeros(len(instance.costs))
    chosen[answer.columns] = 1
    covered = instance.matrix @ chosen
    if covered.min() < 1 or (instance.partition and covered.max() > 1):
        raise RuntimeError(f"{instance.name}: an answer is not feasible")
    return f"{instance.costs @ chosen:,.0f} in {answer.seconds:.1f} s"
