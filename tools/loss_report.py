#!/usr/bin/env python3
"""Prints the table of docs/materials.md: the law's errors on MagNet's rows, beside the iGSE's.

    tools/loss_report.py FOILSPICE FOLDER

FOLDER holds MagNet's measurements, as NAME.csv. The iGSE gets the best Steinmetz coefficients for
each temperature, fitted to the very rows that it is judged on.
"""

import csv
import io
import json
import subprocess
import sys
import tempfile
from math import exp, gamma, log, pi, sqrt
from pathlib import Path
from statistics import fmean, linear_regression

Row = dict[str, str]

ALPHAS = [1 + step / 50 for step in range(75)]


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def summary(errors: list[float]) -> str:
    """The mean and the 95th percentile."""
    percentile = sorted(errors)[len(errors) * 95 // 100]
    return f"{100 * fmean(errors):.1f} / {100 * percentile:.1f}"


def law_errors(foilspice: str, material: str, rows: Path) -> list[float]:
    table = csv.DictReader(io.StringIO(output_of(foilspice, "material", "loss", material, str(rows))))
    return [abs(float(row["model_w_per_m3"]) / float(row["loss_w_per_m3"]) - 1) for row in table]


def shape_factor(row: Row, alpha: float) -> float:
    """The mean of |dB/dt| to the power alpha, for a swing of 1 T at 1 Hz."""
    if not row["rising"]:
        return pi**alpha * gamma((alpha + 1) / 2) / (sqrt(pi) * gamma(alpha / 2 + 1))
    rising = float(row["rising"])
    falling = float(row["falling"])
    mean = rising - falling
    pieces = [(rising, 1 - mean), (falling, 1 + mean), (1 - rising - falling, abs(mean))]
    swing = sum(share * slope for share, slope in pieces) / 2
    return sum(share * (slope / swing) ** alpha for share, slope in pieces)


def igse_misses(rows: list[Row], alpha: float) -> list[float]:
    """The logarithms of its loss over the measured one, with the best k and beta for this alpha."""
    peaks = [log(float(row["peak_t"])) for row in rows]
    rests = [
        log(float(row["loss_w_per_m3"]) / shape_factor(row, alpha))
        - alpha * log(float(row["frequency_hz"]))
        for row in rows
    ]
    beta, constant = linear_regression(peaks, rests)
    return [constant + beta * peak - rest for peak, rest in zip(peaks, rests)]


def igse_errors(path: Path) -> list[float]:
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    errors: list[float] = []
    for temperature in {row["temperature_c"] for row in rows}:
        alike = [row for row in rows if row["temperature_c"] == temperature]
        fits = (igse_misses(alike, alpha) for alpha in ALPHAS)
        best = min(fits, key=lambda misses: sum(miss * miss for miss in misses))
        errors += [abs(exp(miss) - 1) for miss in best]
    return errors


def data_sheet_errors(foilspice: str, name: str, rows: Path) -> list[float]:
    """Of the law that the material would have without measurements."""
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "sheet.toml"))
        output_of(foilspice, "material", "fit", "--data-sheet", name, "-o", file)
        return law_errors(foilspice, file, rows)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    foilspice, folder = sys.argv[1:]
    print("| Material | Rows | Frequencies left out | All rows | iGSE | Data sheet alone |")
    print("|---|--:|--:|--:|--:|--:|")
    for rows in sorted(Path(folder).glob("*.csv")):
        name = rows.stem
        sheet = json.loads(output_of(foilspice, "material", "info", name, "--json"))
        left_out = sheet["left_out_errors"]
        cells = [
            name,
            f"{sheet['range']['rows']:,}",
            f"{100 * left_out['mean']:.1f} / {100 * left_out['percentile_95']:.1f}",
            summary(law_errors(foilspice, name, rows)),
            summary(igse_errors(rows)),
            summary(data_sheet_errors(foilspice, name, rows)),
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
