"""Times `railspan check` with its PDF: python benchmarks/full_check.py [INPUT [OPTION ...]]

The first run fills numba's cache; the others are warm. Memory is that of the command and its
typesetting process together, and needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CANELAS = Path(__file__).parents[1] / "samples" / "canelas.xlsx"
WARM_RUNS = 3


def peak_memory(pid):
    """Megabytes so far, for a process and each of its children."""
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return {}
    own = {pid: int(found[1]) * 1024 / 1e6} if found else {}
    return own | {key: value for child in children for key, value in peak_memory(child).items()}


def main():
    arguments = sys.argv[1:] or [CANELAS]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "checker", "check", *arguments, "--out", out]
        for label in ("first", *["warm"] * WARM_RUNS):
            start, peaks = time.perf_counter(), {}
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
                while run.poll() is None:
                    peaks.update(peak_memory(run.pid))
                    time.sleep(0.05)
            if run.returncode > 1:
                sys.exit(run.returncode)
            print(f"{label:6}{time.perf_counter() - start:6.1f} s {sum(peaks.values()):6.0f} MB")
        print("Wrote", ", ".join(sorted(path.name for path in Path(out).iterdir())))


if __name__ == "__main__":
    main()
