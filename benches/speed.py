"""Runs remlife and a peer on the same work, checks that they agree, and prints the ratio of their times.

    python benches/speed.py target/release/remlife [NAME…]

remlife's time is that of the whole process, `assess --json` to a file. A slow peer does part of the work,
and its time is scaled up.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import peers
import workloads

T = TypeVar("T")
FIXTURES = Path(__file__).parent.parent / "fixtures"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: Path

    def items(self, key: str, count: int) -> list[Any]:
        """The first few locations or members. Each has a line of its own."""
        with self.output.open() as lines:
            next(line for line in lines if line.startswith(f'"{key}"'))
            return [json.JSONDecoder().raw_decode(next(lines))[0] for _ in range(count)]


def ours(path: Path, repeats: int = 3, command: str = "assess") -> Run:
    """The best of a few runs. GNU time starts it, so that this process's memory is not counted."""
    runs, output, usage = [], path.with_suffix(".json"), path.with_suffix(".time")
    for _ in range(repeats):
        with output.open("w") as file:
            arguments = ["time", "-f", "%M", "-o", str(usage), sys.argv[1], command, str(path), "--json"]
            seconds, _ = timed(partial(subprocess.run, arguments, stdout=file, stderr=subprocess.DEVNULL, check=True))
        runs.append(Run(seconds, int(usage.read_text()) / 1024, output))
    return min(runs)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def report(work: str, run: Run, peer: float) -> None:
    print(f"{work}: {run.seconds:.2f} s, {run.megabytes:.0f} MB; peer {peer:.1f} s; ratio {peer / run.seconds:.1f}")


def study(folder: Path, text: str) -> Path:
    (path := folder / "study.toml").write_text(text)
    return path


def fleet(folder: Path) -> None:
    (readings := workloads.fleet(100_000)).to_csv(folder / "fleet.csv", index=False)
    run, (seconds, slopes) = ours(folder / "fleet.csv"), timed(lambda: peers.regressions(readings[:4000]))
    np.testing.assert_allclose(
        [one["fits"][0]["parameters"]["k"]["value"] for one in run.items("locations", 400)], slopes
    )
    report("100,000 locations of 10 surveys", run, seconds * 250)


def tubes(folder: Path) -> None:
    members = (workloads.TUBE.format(number=n, force=650 + n / 20, method='method = "form"') for n in range(2000))
    run = ours(study(folder, 'horizon = "100 yr"\n' + "".join(members)))
    seconds, betas = timed(lambda: [peers.tube_form(650 + n / 20) for n in range(5)])
    found = [[point["beta"] for point in one["limit_states"][0]["curve"]] for one in run.items("members", 5)]
    np.testing.assert_allclose(found, betas, atol=2e-3)
    report("2,000 tubes by FORM at 101 ages", run, seconds * 400)


def cracks(folder: Path) -> None:
    members = (workloads.CRACK.format(number=n, stress=263.5 + 2.3 * n) for n in range(20))
    run = ours(study(folder, 'horizon = "20 yr"\n' + "".join(members)))
    seconds, medians = timed(lambda: [peers.crack_numpy(263.5 + 2.3 * n) for n in (0, 19)])
    np.testing.assert_allclose(
        [one["residual_life_years"]["median"] for one in run.items("members", 20)[::19]], medians, atol=0.04
    )
    report("20 cracks of 100,000 samples", run, seconds * 10)


def sampling(folder: Path) -> None:
    member = workloads.TUBE.format(number=1, force=700, method='method = "monte-carlo"\nsamples = 40000000')
    run = ours(study(folder, 'horizon = "40 yr"\n' + member))
    found = run.items("members", 1)[0]["limit_states"][0]["curve"][40]["failure_probability"]
    works: dict[str, Callable[[], float]] = {
        "NumPy at all 41 ages": lambda: peers.tube_numpy(2_000_000, range(41)),
        "NumPy at one age": lambda: peers.tube_numpy(2_000_000, range(40, 41)),
        "OpenTURNS at one age": lambda: peers.tube_openturns(2_000_000, 40),
    }
    for name, work in works.items():
        seconds, probability = timed(work)
        np.testing.assert_allclose(found, probability, rtol=0.01)
        report(f"40 million samples of the tube's whole curve, against {name}", run, seconds * 20)


def workbook(folder: Path) -> None:
    workloads.fleet(100_000).to_excel(folder / "fleet.xlsx", index=False, engine="xlsxwriter")
    seconds, table = timed(lambda: pd.read_excel(folder / "fleet.xlsx", engine="calamine"))
    run = ours(folder / "fleet.xlsx", 1, "ingest")
    np.testing.assert_equal(json.loads(run.output.read_text())["readings"], len(table))
    report("reading a workbook of 1 million readings", run, seconds)
    run = ours(folder / "fleet.xlsx", 1)
    np.testing.assert_equal(
        [one["thickness_mm"] for one in run.items("locations", 50)], table.thickness_mm[9:500:10].tolist()
    )
    report("reading and assessing it", run, seconds)


def scaling(folder: Path) -> None:
    runs = []
    for locations in (100_000, 1_000_000):
        workloads.fleet(locations).to_csv(folder / "fleet.csv", index=False)
        runs.append(ours(folder / "fleet.csv", 1))
    seconds, megabytes = runs[1].seconds / runs[0].seconds, runs[1].megabytes / runs[0].megabytes
    print(f"10 million readings over 1 million: time {seconds:.1f}, memory {megabytes:.1f}")


def examples(folder: Path) -> None:
    shutil.copytree(FIXTURES, folder, dirs_exist_ok=True)
    for path in sorted(folder.glob("*.toml")):
        print(f"{path.name}: {ours(path).seconds:.2f} s")
    workloads.tally(3000).to_csv(folder / "tally.csv", index=False)
    print(f"a tally of 3,000 defects: {ours(folder / 'tally.toml', 1).seconds:.1f} s")


if __name__ == "__main__":
    print(f"{os.cpu_count()} cores")
    for bench in (fleet, tubes, cracks, sampling, workbook, scaling, examples):
        if bench.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            with tempfile.TemporaryDirectory() as scratch:
                bench(Path(scratch))
