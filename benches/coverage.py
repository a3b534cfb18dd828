"""Coverage of the calibrated 95 % intervals on invented fleets whose truth is known.

python benches/coverage.py target/release/remlife
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Shape = Callable[[Array], Array]
AHEAD = 10


def power(rng: np.random.Generator) -> Shape:
    exponent = rng.uniform(0.6, 1.3)
    return lambda age: 20 * (age / 20) ** exponent


def saturating(rng: np.random.Generator) -> Shape:
    decay = rng.uniform(0.03, 0.12)
    return lambda age: 20 * np.expm1(-decay * age) / np.expm1(-decay * 20)


def late_start(rng: np.random.Generator) -> Shape:
    start = rng.uniform(2, 10)
    return lambda age: 1.5 * np.maximum(age - start, 0)


# These take the ages and the age at the last survey, and give what multiplies one location's rate in each step.
Pace = Callable[[np.random.Generator, Array, float], Array]


def unchanged(rng: np.random.Generator, ages: Array, now: float) -> Array:
    return np.ones(len(ages))


def drifting(rng: np.random.Generator, ages: Array, now: float) -> Array:
    """The logarithm of the rate is a random walk, of 0.45 in a decade."""
    return np.exp(np.cumsum(rng.normal(0, 0.45 / np.sqrt(40), len(ages))))


def runaway(rng: np.random.Generator, ages: Array, now: float) -> Array:
    """One place in five doubles its rate every 4 to 10 years, from an age before the last survey."""
    doublings = np.maximum(ages - rng.uniform(3, now - 2), 0) / rng.uniform(4, 10)
    return np.asarray(2 ** np.minimum(doublings * (rng.random() < 0.2), 8))


def excursions(rng: np.random.Generator, ages: Array, now: float) -> Array:
    """One year in twelve wears eight times as fast."""
    return np.repeat(np.where(rng.random(len(ages) // 4) < 1 / 12, 8.0, 1.0), 4)


def bathtub(rng: np.random.Generator, ages: Array, now: float) -> Array:
    """Fast while new, slow under its scale, and fast again once that spalls."""
    return np.asarray(0.4 + 2.5 * np.exp(-ages / 3) + 2.5 / (1 + np.exp((rng.uniform(10, 40) - ages) / 2)))


def inhibited(rng: np.random.Generator, ages: Array, now: float) -> Array:
    """An inhibitor cuts the rate to a fifth from the age of 8, and at one place in four it fails at some later age."""
    failure = rng.uniform(10, 35) if rng.random() < 0.25 else np.inf
    return np.where((ages > 8) & (ages < failure), 0.5, 2.5)


@dataclass
class Fleet:
    name: str
    shape: Callable[[np.random.Generator], Shape] = power
    locations: int = 10
    surveys: int = 4
    gauge: float = 0.1
    heavy_tails: bool = False
    offset: float = 0.06
    blunders: float = 0.0
    hot_spots: float = 0.0
    wander: float = 0.0
    scale: float = 1.0
    age_known: bool = True
    pace: Pace = unchanged


FLEETS = [
    Fleet("power laws"),
    Fleet("saturating", shape=saturating),
    Fleet("late start", shape=late_start),
    Fleet("2 % blunders", blunders=0.02),
    Fleet("0.6 mm heavy-tailed noise", gauge=0.6, heavy_tails=True),
    Fleet("0.4 mm survey offsets", offset=0.4),
    Fleet("lone locations", locations=1),
    Fleet("one survey", surveys=1),
    Fleet("5 % hot spots", hot_spots=0.05),
    Fleet("wandering wear", wander=0.6),
    Fleet("age unknown", age_known=False),
    Fleet("1 mm walls", scale=0.1),
    Fleet("100 mm walls", scale=10),
    # No prior was set against these five.
    Fleet("drifting rates", pace=drifting, surveys=5),
    Fleet("runaway places", pace=runaway),
    Fleet("excursions", pace=excursions, surveys=6, locations=4),
    Fleet("bathtub", pace=bathtub, locations=20),
    Fleet("inhibitor that fails", pace=inhibited, age_known=False),
]


def simulate(fleet: Fleet, rng: np.random.Generator) -> tuple[str, dict[tuple[str, str], tuple[float, float]]]:
    """The surveys as CSV, and each location's true wall AHEAD years on and its true residual life."""
    lines = [
        "component,location,{},thickness_mm,nominal_mm,minimum_mm".format("age_years" if fleet.age_known else "date")
    ]
    truth, grid = {}, np.arange(0, 130, 0.25)
    for component in range(1200 // fleet.locations):
        nominal, shape = rng.choice([8.0, 10.0, 14.0]), fleet.shape(rng)
        visits = np.cumsum(rng.integers(14, 24, fleet.surveys)) + 6
        mill, rate, offsets = (
            rng.normal(0, 0.15),
            rng.normal(np.log(0.06), 0.45),
            rng.normal(0, fleet.offset, fleet.surveys),
        )
        for location in range(fleet.locations):
            steps = np.diff(shape(grid), prepend=0) * np.exp(rate + rng.normal(0, 0.35))
            steps *= 3 if rng.random() < fleet.hot_spots else 1
            steps *= np.repeat(rng.lognormal(-(fleet.wander**2) / 2, fleet.wander, len(grid) // 8), 8)
            steps *= fleet.pace(rng, grid, grid[visits[-1]])
            wall = nominal + mill + rng.normal(0, 0.15) - np.cumsum(steps)
            noise = (
                rng.standard_t(3, fleet.surveys) / np.sqrt(3) if fleet.heavy_tails else rng.normal(size=fleet.surveys)
            )
            blunders = (rng.random(fleet.surveys) < fleet.blunders) * rng.normal(0, 1.5, fleet.surveys)
            readings = np.maximum(wall[visits] + offsets + fleet.gauge * noise + blunders, 0.1).round(1)
            for visit, reading in zip(visits, readings, strict=True):
                when = (
                    grid[visit]
                    if fleet.age_known
                    else np.datetime64("2024-01-01") - round((visits[-1] - visit) * 365.25 / 4)
                )
                walls = ",".join(f"{value * fleet.scale:.4f}" for value in (reading, nominal, 0.6 * nominal))
                lines.append(f"C{component},L{location},{when},{walls}")
            worn = wall[visits[-1] :] <= 0.6 * nominal
            life = grid[worn.argmax()] if worn.any() else np.inf
            truth[f"C{component}", f"L{location}"] = (max(wall[visits[-1] + 4 * AHEAD], 0) * fleet.scale, life)
    return "\n".join(lines), truth


def main(binary: str) -> None:
    print("| fleet | covered | thinner than the interval | failed before the lower bound | width, % of wall |")
    print("| --- | --- | --- | --- | --- |")
    for seed, fleet in enumerate(FLEETS):
        surveys, truth = simulate(fleet, np.random.default_rng(seed))
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "surveys.csv").write_text(surveys)
            done = subprocess.run([binary, "assess", path, "--json"], capture_output=True, check=True)
        found = {(one["component"], one["location"]): one for one in json.loads(done.stdout)["locations"]}
        rows = [
            (
                *truth[key],
                one["thickness_ahead_mm"]["lower"],
                one["thickness_ahead_mm"]["upper"],
                one["residual_life_years"]["lower"],
            )
            for key, one in found.items()
        ]
        wall, life, low, high, least = np.array(rows, dtype=float).T
        shares = [
            (low <= wall) & (wall <= high),
            wall < low,
            life < np.fmin(least, 100),
            (high - low) / (10 * fleet.scale),
        ]
        print(f"| {fleet.name} | " + " | ".join(f"{100 * share.mean():.1f} %" for share in shares) + " |")


if __name__ == "__main__":
    main(sys.argv[1])
