"""Rerun the benchmarks, and write their figures into docs/benchmarks.md."""

import argparse
import os
import platform
import re
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

from benchmarks import airport, covering, gerad, months, operators, papers, peers, replanning, surroundings, us2008
from benchmarks.command import Bench
from benchmarks.tables import table

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def hardware(bench: Bench) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    software = ", ".join(f"{name} {version(name)}" for name in ("numba", "highspy", "prefect", "duckdb", "pycft"))
    row = named[1] if named else platform.processor(), os.cpu_count(), f"{memory:.0f} GB"
    return table(
        ("Processor", "Cores", "Memory", "Software"), [(*row, f"Python {platform.python_version()}, {software}")]
    )


SECTIONS = {
    "hardware": hardware,
    "alaska": us2008.alaska,
    "airtran": us2008.airtran,
    "southwest": us2008.southwest,
    "least-time": us2008.least_time,
    "carry-in": us2008.carry_in,
    "windows": us2008.windows,
    "gerad-small": gerad.small,
    "gerad-large": gerad.large,
    "gerad-long": gerad.long,
    "replan": replanning.run,
    "contest": months.contest,
    "scale": months.scale,
    "regulations": months.regulations,
    "base-limits": gerad.base_limits,
    "operators": operators.run,
    "peers": peers.run,
    "covering": covering.covers,
    "partitioning": covering.partitions,
    "methods": papers.methods,
    "zeren": papers.zeren,
    "kornilakis": papers.kornilakis,
    "demo": surroundings.demo,
    "reading": surroundings.reading,
    "page": surroundings.page,
    "gates": airport.gates,
    "runways": airport.runways,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder; docs/benchmarks.md gives its layout")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), metavar="SECTION")
    parser.add_argument("--keep", type=Path, help="keep the runs' files in this new folder")
    options = parser.parse_args()
    if not (options.data / "gerad").is_dir():
        parser.error(f"{options.data} has no gerad folder; docs/benchmarks.md gives the layout")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.data.resolve(), (options.keep or Path(scratch)).resolve())
        bench.warm_up()
        for name in options.only:
            began = time.monotonic()
            figures = SECTIONS[name](bench)
            print(f"{name} ({time.monotonic() - began:.0f} s)\n{figures}\n", flush=True)
            before, _, rest = PAGE.read_text().partition(f"<!-- {name} -->\n")
            after = rest.partition("<!-- end -->")[2]
            PAGE.write_text(f"{before}<!-- {name} -->\n{figures}\n<!-- end -->{after}")


if __name__ == "__main__":
    main()
