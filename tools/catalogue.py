#!/usr/bin/env python3
"""Makes foilspice's tables of core shapes and materials from OpenMagnetics' MAS data.

    tools/catalogue.py FOLDER

FOLDER holds core_shapes.ndjson and materials.ndjson. The tables are written to
src/field/spec/catalogue. docs/cores.md explains each repair below.
"""

import json
import sys
from dataclasses import dataclass
from math import tau
from pathlib import Path
from statistics import fmean
from typing import Any

Record = dict[str, Any]

TABLES = Path(__file__).resolve().parent.parent / "src/field/spec/catalogue"
CREDIT = """\
# Made by tools/catalogue.py; do not edit. The figures are the makers' and the standards', as
# collected by OpenMagnetics in MAS (https://github.com/OpenMagnetics/MAS, Apache-2.0).
"""

# For each family of MAS that is built: our name for it, and the letters that we take as they are.
FAMILIES = {
    "e": ("E", "A B C D E F"),
    "planarE": ("planar E", "A B C D E F"),
    "ec": ("EC", "A B C D E F T"),
    "efd": ("EFD", "A B C D E F F2 K"),
    "ep": ("EP", "A B C D E F G K"),
    "eq": ("EQ", "A B C D E F G"),
    "er": ("ER", "A B C D E F G"),
    "planarER": ("planar ER", "A B C D E F G"),
    "etd": ("ETD", "A B C D E F"),
    "p": ("P", "A B C D E F G H"),
    "pm": ("PM", "A B C D E F G H"),
    "pq": ("PQ", "A B C D E F G J L"),
    "rm": ("RM", "A B C D E F G H J"),
    "t": ("T", "A B C"),
}

# In mm. None takes a letter away.
REPAIRS: dict[str, dict[str, float | None]] = {
    # A slip in one limit, or a figure from another column.
    "E 12.6/6.4/3.6": {"F": 3.6},
    "ER 18/5/12": {"E": 15.75, "G": 15.75},
    "ER 19/3.5/15": {"B": 3.5, "G": 16},
    "ER 48/18/18": {"F": 17.6},
    "RM 5": {"F": 4.8},
    "RM 5/I": {"F": 4.8},
    # A hole of 1 mm stands for none.
    "RM 12": {"H": None},
    "RM 14A": {"H": None},
    # The opening is missing.
    "ER 14.5/3/10": {"G": 12},
    "ER 28/6.5/21": {"G": 23},
    "ER 83/25/66": {"G": 69},
    "PQ 32/12": {"G": 19},
    # The leads pass through the plates, and the wall is closed.
    "P 70/14.5": {"C": None, "G": 0},
    "P 150/30": {"G": 0},
    # The window is that of a higher core, and leaves too thin a plate. The series has 3.7 mm.
    "EQ 32/22/7.2": {"D": 3.5},
    "EQ 32/22/7.6": {"D": 3.9},
    "EQ 32/22/8": {"D": 4.3},
    "EQ 32/22/8.5": {"D": 4.8},
    "EQ 32/22/9": {"D": 5.3},
    "EQ 32/22/9.5": {"D": 5.8},
}
SWAPPED_D_AND_F = {"ER 28L", "ER 35", "ER 42", "ER 48", "ER 54"}
# Each of these names is also an alias of the standard shape, which it then means.
LEFT_OUT = {"ER 49", "RM 6"}
# An alias that two shapes claim goes to the first, unless it is taken from that one here.
WRONG_ALIASES = {("RM 6/9", "RM 6S/ILP")}

# A ferrite lists first the Steinmetz fit that holds at this frequency, in Hz.
USUAL_FREQUENCY = 99e3
HIGH_FREQUENCY_GRADES = {"N49": 500e3, "3F3": 200e3, "3F36": 500e3}
# In Hz. The lag of small signals is the mean over these frequencies, which lie below resonance.
LAG_BAND = (90e3, 310e3)
# In °C. A powder's law of temperature is tabulated here.
POWDER_TEMPERATURES = [-60, -20, 25, 60, 100, 150, 200]
# The families for which MAS lists a law of DC bias of their own.
BIAS_FAMILIES = {"E/ER/U": ["E", "ER", "planar E", "planar ER"], "EQ/LP": ["EQ"]}


@dataclass
class Shape:
    family: str
    name: str
    dimensions: dict[str, float]
    aliases: list[str]


def read_records(path: Path) -> list[Record]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def nominal(dimension: Record) -> float:
    """The nominal value, else the middle of the limits, whichever way round those are."""
    if "nominal" in dimension:
        return dimension["nominal"]
    limits = [dimension[limit] for limit in ("minimum", "maximum") if limit in dimension]
    return sum(limits) / len(limits)


def dimensions_of(record: Record) -> dict[str, float]:
    """In mm, under our letters, and repaired."""
    family, letters = FAMILIES[record["family"]]
    listed = {letter: 1e3 * nominal(value) for letter, value in record["dimensions"].items()}
    ours = {letter: listed[letter] for letter in letters.split() if letter in listed}
    if family == "EC":
        ours["S"] = listed["s"]
    if family == "EFD":
        ours["Q"] = listed["q"]
    if family == "PM":
        ours["S"] = listed["b"]
        ours["T"] = listed["A"] - 2 * listed["t"]
        ours["alpha"] = nominal(record["dimensions"]["alpha"])

    if record["name"] in SWAPPED_D_AND_F:
        ours["D"], ours["F"] = ours["F"], ours["D"]
    repaired = ours | REPAIRS.get(record["name"], {})
    return {letter: value for letter, value in sorted(repaired.items()) if value is not None}


def lookup_key(name: str) -> str:
    return name.replace(" ", "").lower()


def collect_shapes(records: list[Record]) -> list[Shape]:
    """Of two rows with one name the first counts, and takes the aliases of both."""
    built = [row for row in records if row["family"] in FAMILIES and row["name"] not in LEFT_OUT]
    taken = {lookup_key(row["name"]) for row in built}
    shapes: dict[str, Shape] = {}
    for row in built:
        name = row["name"]
        family, _ = FAMILIES[row["family"]]
        shape = shapes.setdefault(name, Shape(family, name, dimensions_of(row), []))
        for alias in row["aliases"]:
            if lookup_key(alias) not in taken and (name, alias) not in WRONG_ALIASES:
                taken.add(lookup_key(alias))
                shape.aliases.append(alias)
    order = [family for family, _ in FAMILIES.values()]
    return sorted(
        shapes.values(),
        key=lambda shape: (order.index(shape.family), [shape.dimensions[key] for key in "AB"]),
    )


def shapes_table(shapes: list[Shape]) -> str:
    lines = ["# Family, name, dimensions in mm, and then any aliases, with tabs between."]
    for shape in shapes:
        sizes = " ".join(f"{letter}={value:.6g}" for letter, value in shape.dimensions.items())
        lines.append("\t".join([shape.family, shape.name, sizes, *shape.aliases]))
    return CREDIT + "\n".join(lines) + "\n"


def number(value: float) -> str:
    """Five digits, as a TOML float."""
    return repr(float(f"{value:.5g}"))


def numbers(values: list[float]) -> str:
    return "[" + ", ".join(map(number, values)) + "]"


def against_temperature(points: list[tuple[float, float]]) -> str:
    """Of several values at one temperature, the first counts."""
    first = dict(reversed(points))
    return "[" + ", ".join(numbers(list(point)) for point in sorted(first.items())) + "]"


def steinmetz_entry(law: list[float], heat: list[float], band: list[float]) -> str:
    factor, alpha, beta = map(number, law)
    return (
        f"{{ factor = {factor}, alpha = {alpha}, beta = {beta}, "
        f"temperature_terms = {numbers(heat)}, band = {numbers(band)} }}"
    )


def steinmetz_line(entries: list[str]) -> str:
    return "steinmetz = [\n" + "".join(f"    {entry},\n" for entry in entries) + "]"


def loss_law(record: Record, method: str) -> Record | None:
    laws = record["volumetricLosses"]["default"]
    return next((law for law in laws if isinstance(law, dict) and law["method"] == method), None)


def ferrite_lines(record: Record) -> list[str]:
    listed = record["permeability"]["initial"]
    points = listed if isinstance(listed, list) else [listed]
    permeability = [(point.get("temperature", 25), point["value"]) for point in points]
    magnetic = [point for point in permeability if point[0] < record["curieTemperature"]]
    lines = [f"permeability = {against_temperature(magnetic)}"]

    law = loss_law(record, "steinmetz")
    usual = HIGH_FREQUENCY_GRADES.get(record["name"], USUAL_FREQUENCY)
    entries: list[str] = []
    for fit in law["ranges"] if law else []:
        band = [fit["minimumFrequency"], fit["maximumFrequency"]]
        heat = [fit["ct0"], -fit["ct1"], fit["ct2"]]
        place = 0 if band[0] <= usual < band[1] else len(entries)
        entries.insert(place, steinmetz_entry([fit["k"], fit["alpha"], fit["beta"]], heat, band))
    return lines + [steinmetz_line(entries)] if entries else lines


def small_signal_lag(record: Record) -> float | None:
    """tan δ / ω, from the complex permeability."""
    parts = record["permeability"].get("complex", {})

    def in_band(part: str) -> list[Record]:
        points = parts.get(part, [])
        return [point for point in points if LAG_BAND[0] <= point["frequency"] <= LAG_BAND[1]]

    if not in_band("real") or not in_band("imaginary"):
        return None
    real = fmean(point["value"] for point in in_band("real"))
    return fmean(at["value"] / (tau * at["frequency"]) for at in in_band("imaginary")) / real


def loop_lines(record: Record) -> list[str]:
    """What the data sheet says of the outer loop and of small signals."""
    lines = []
    for name, key, quantity in [
        ("coercivity", "coerciveForce", "magneticField"),
        ("remanence", "remanence", "magneticFluxDensity"),
    ]:
        if points := [(at["temperature"], at[quantity]) for at in record.get(key, [])]:
            lines.append(f"{name} = {against_temperature(points)}")
    if lag := small_signal_lag(record):
        lines.append(f"lag = {number(lag)}")
    return lines


def powder_drift(modifiers: Record, celsius: float) -> float:
    """The permeability at a temperature, as a share of the nominal one."""
    terms = modifiers["temperatureFactor"]
    if modifiers["method"] == "micrometals":
        return 1 + 1e-6 * terms["a"] * (celsius - 25)
    return 1 + sum(terms[name] * celsius**power for power, name in enumerate("abcde"))


def bias_law(modifiers: Record, families: list[str]) -> str:
    """MAS has 1 / (a + b H^c) per cent. We keep the H at which that halves, and c."""
    terms = modifiers["magneticFieldDcBiasFactor"]
    half_field = (terms["a"] / terms["b"]) ** (1 / terms["c"])
    return (
        f"{{ families = {json.dumps(families)}, "
        f"half_field = {number(half_field)}, exponent = {number(terms['c'])} }}"
    )


def powder_lines(record: Record) -> list[str]:
    initial = record["permeability"]["initial"]
    modifiers = initial["modifiers"]
    usual = modifiers["default"]
    permeability = [(25.0, initial["value"])]
    if "temperatureFactor" in usual:
        scale = initial["value"] / powder_drift(usual, 25)
        permeability = [(at, scale * powder_drift(usual, at)) for at in POWDER_TEMPERATURES]

    laws = [bias_law(modifiers[key], own) for key, own in BIAS_FAMILIES.items() if key in modifiers]
    laws.append(bias_law(usual, []))
    lines = [f"permeability = {against_temperature(permeability)}", f"bias = [{', '.join(laws)}]"]
    if law := loss_law(record, "magnetics"):
        band = [0, record["recommendations"]["maximumFrequency"]]
        entry = steinmetz_entry([law["a"], law["c"], law["b"]], [1, 0, 0], band)
        lines.append(steinmetz_line([entry]))
    if law := loss_law(record, "micrometals"):
        terms = f"hysteresis = {numbers([law[name] for name in 'abc'])}, eddy = {number(law['d'])}"
        lines.append(f"iron_powder_loss = {{ {terms} }}")
    return lines


def materials_table(records: list[Record]) -> str:
    lines = ["# In SI units and °C. The pairs are [temperature, value]."]
    for record in records:
        saturation = [(at["temperature"], at["magneticFluxDensity"]) for at in record["saturation"]]
        resistivity = [(at["temperature"], at["value"]) for at in record["resistivity"]]
        lines += [
            "",
            "[[materials]]",
            f'name = "{record["name"]}"',
            f'maker = "{record["manufacturerInfo"]["name"]}"',
            f"curie_temperature = {number(record['curieTemperature'])}",
            f"resistivity = {against_temperature(resistivity)}",
            f"saturation = {against_temperature(saturation)}",
        ]
        lines += loop_lines(record)
        lines += ferrite_lines(record) if record["material"] == "ferrite" else powder_lines(record)
    return CREDIT + "\n".join(lines) + "\n"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    shapes = collect_shapes(read_records(folder / "core_shapes.ndjson"))
    materials = read_records(folder / "materials.ndjson")
    (TABLES / "shapes.tsv").write_text(shapes_table(shapes), encoding="utf-8")
    (TABLES / "materials.toml").write_text(materials_table(materials), encoding="utf-8")
    print(f"{len(shapes)} shapes and {len(materials)} materials")


if __name__ == "__main__":
    main()
