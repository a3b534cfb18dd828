"""Invented inputs for the benchmarks."""

import numpy as np
import pandas as pd

TUBE = """
[[member]]
name = "tube {number}"
model = "tube-tension"
{method}
diameter = {{ dist = "normal", mean = "140 mm", cov = 0.005 }}
wall = {{ dist = "normal", mean = "10 mm", cov = 0.01 }}
force = {{ dist = "normal", mean = "{force} kN", cov = 0.05 }}
yield_strength = {{ dist = "normal", mean = "245 MPa", cov = 0.06 }}
unevenness = 1.1
wear = {{ law = "saturating", limit = {{ dist = "normal", mean = "2.5 mm", cov = 0.1 }}, decay = "0.06 /yr" }}
"""

CRACK = """
[[member]]
name = "crack {number}"
model = "pipe-crack"
method = "monte-carlo"
samples = 100000
diameter = "1220 mm"
wall = "12.5 mm"
orientation = "axial"
membrane_stress = "{stress} MPa"
depth = {{ dist = "truncated-normal", mean = "1.6 mm", sd = "0.2 mm", cut = 2 }}
half_length = "40 mm"
yield_strength = {{ dist = "truncated-normal", mean = "360 MPa", sd = "20 MPa", cut = 2 }}
tensile_strength = {{ dist = "truncated-normal", mean = "510 MPa", sd = "20 MPa", cut = 2 }}
toughness = {{ dist = "weibull", location = "20 MPa*m^0.5", scale = "161.5 MPa*m^0.5", shape = 4 }}
threshold = {{ dist = "weibull", location = "9.9 MPa*m^0.5", scale = "2.29 MPa*m^0.5", shape = 4 }}
growth_rate = {{ dist = "log10-normal", median = "3.162 mm/yr", sd_log10 = 0.25, cut = 2 }}
"""


def fleet(locations: int, surveys: int = 10) -> pd.DataFrame:
    """Lines of 20 locations, each line surveyed about every three years."""
    rng, lines = np.random.default_rng(1), locations // 20
    ages = np.cumsum(rng.uniform(2, 4, (lines, 1, surveys)), axis=2).round(2)
    rates = rng.lognormal(np.log(0.06), 0.4, (lines, 1, 1)) * rng.lognormal(0, 0.3, (lines, 20, 1))
    walls = np.maximum(12.7 - rates * ages + rng.normal(0, 0.1, (lines, 20, surveys)), 0.5).round(1)
    line, place, _ = np.indices(walls.shape).reshape(3, -1)
    names = np.array([f"P-{number}" for number in range(lines)])
    columns = {"component": names[line], "location": place + 1, "age_years": np.broadcast_to(ages, walls.shape).ravel()}
    return pd.DataFrame(columns | {"thickness_mm": walls.ravel(), "nominal_mm": 12.7, "minimum_mm": 7.0})


def tally(defects: int) -> pd.DataFrame:
    rng = np.random.default_rng(2)
    depths, lengths = np.clip(rng.gamma(3, 7, defects), 5, 75).round(), rng.lognormal(0.5, 0.7, defects).round(1)
    columns = {"No": np.arange(defects), "Event": "Metal loss", "WT [in]": 0.344}
    return pd.DataFrame(columns | {"Depth [%]": depths, "Length [in]": lengths + 0.2})
