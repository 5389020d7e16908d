"""Times `railspan check` with its PDF: python benchmarks/full_check.py [INPUT [OPTION ...]]

The first run fills numba's cache; the others are warm. Needs Linux or macOS for the memory.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CANELAS = Path(__file__).parents[1] / "samples" / "canelas.xlsx"
WARM_RUNS = 3


def main():
    arguments = sys.argv[1:] or [CANELAS]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "checker", "check", *arguments, "--out", out]
        for label in ("first", *["warm"] * WARM_RUNS):
            start = time.perf_counter()
            run = subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
            if run.returncode > 1:
                sys.exit(run.returncode)
            print(f"{label:6}{time.perf_counter() - start:6.1f} s")
        print("Wrote", ", ".join(sorted(path.name for path in Path(out).iterdir())))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"Peak memory {peak / (1e6 if sys.platform == 'darwin' else 1e6 / 1024):.0f} MB")


if __name__ == "__main__":
    main()
