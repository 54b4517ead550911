#!/usr/bin/env python3
"""Fits the law of each material of the catalogue, by `foilspice material fit`.

    tools/fit_catalogue.py FOILSPICE FOLDER

FOLDER holds MagNet's measurements, as NAME.csv. A material that has none is fitted to the formula of
its data sheet. The laws are written to src/field/spec/catalogue/laws.toml.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

TABLES = Path(__file__).resolve().parent.parent / "src/field/spec/catalogue"
CREDIT = """\
# Made by tools/fit_catalogue.py; do not edit. The coefficients are fitted to the measurements of
# Princeton's and Dartmouth's MagNet project (https://mag-net.princeton.edu, MIT), or to data sheets.
"""
# MAS has no loss for these. Each takes the law of its maker's nearest grade.
SIMILAR_GRADES = {"PC95": "N95"}


def fitted_law(foilspice: str, name: str, rows: Path) -> str:
    """The text of the material's file, from its [law] on."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "material.toml")
        measured = [str(rows)] if rows.exists() else []
        command = [foilspice, "material", "fit", *measured, "--data-sheet", name, "-o", str(output)]
        report = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        print(name, *(line.strip() for line in report.splitlines() if "percentile" in line))
        text = output.read_text(encoding="utf-8")
    return text[text.index("[law]") :]


def borrowed(law: str) -> str:
    """Its errors were those of the other grade."""
    without_errors = re.sub(r"\[law\.errors\].*?\n\n", "", law, flags=re.DOTALL)
    return re.sub(r"source = .*", 'source = "similar_grade"', without_errors)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    foilspice, folder = sys.argv[1:]
    listed = tomllib.loads((TABLES / "materials.toml").read_text(encoding="utf-8"))["materials"]
    names = [material["name"] for material in listed if material["name"] not in SIMILAR_GRADES]
    laws = {name: fitted_law(foilspice, name, Path(folder, f"{name}.csv")) for name in names}
    laws |= {name: borrowed(laws[similar]) for name, similar in SIMILAR_GRADES.items()}
    tables = [law.replace("[law", f'["{name}"') for name, law in laws.items()]
    (TABLES / "laws.toml").write_text("\n".join([CREDIT, *tables]), encoding="utf-8")


if __name__ == "__main__":
    main()
