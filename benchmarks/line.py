"""Times a whole line with its summary PDF: python -m benchmarks.line [BRIDGES] [--mass-cases]

The bridges are simple spans of 8 to 40 m whose first frequencies fill the code's band.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.full_check import timed
from samples.line import write_line

if __name__ == "__main__":
    count = int(next(filter(str.isdigit, sys.argv), 500))
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "line.csv"), Path(folder, "out")
        for label, bridges in (("compiling", 2), (f"{count} bridges", count)):
            write_line(path, bridges, mass_cases="--mass-cases" in sys.argv)
            timed(label, ["check", path, "--no-probabilistic", "--out", out])
        print(", ".join(f"{p.name} {p.stat().st_size / 1e6:.0f} MB" for p in sorted(out.iterdir())))
