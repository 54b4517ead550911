"""spicelib drives `foilspice -b` as it would ngspice, and reads plain and stepped raw files.

usage: python spicelib_round_trip.py PATH_OF_FOILSPICE
"""

import math
import sys
import tempfile
from pathlib import Path

from spicelib import RawRead, SimRunner, SpiceEditor
from spicelib.simulators.ngspice_simulator import NGspiceSimulator

NETLIST: str = "* RC\nV1 in 0 PULSE(0 1 0 1n)\nR1 in out {r}\nC1 out 0 1u\n.param r=1k\n.tran 1u 1m\n.end\n"


def last_voltage(plot: RawRead) -> float:
    return float(plot.get_trace("v(out)").get_wave()[-1])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rc.net").write_text(NETLIST)
        editor = SpiceEditor(Path(folder, "rc.net"))
        runner = SimRunner(simulator=NGspiceSimulator.create_from(Path(sys.argv[1]).resolve()), output_folder=folder)

        editor.set_component_value("C1", "2u")
        raw, _ = runner.run_now(editor)
        assert math.isclose(last_voltage(RawRead(raw, dialect="ngspice")), 1 - math.exp(-0.5), rel_tol=1e-4)

        editor.add_instruction(".step param r list 250 500")
        raw, _ = runner.run_now(editor)
        found = [last_voltage(plot) for plot in RawRead(raw, dialect="ngspice").plots]
        assert len(found) == 2, found
        assert all(math.isclose(a, 1 - math.exp(-b), rel_tol=1e-4) for a, b in zip(found, [2, 1])), found
    print("spicelib round trip holds")


if __name__ == "__main__":
    main()
