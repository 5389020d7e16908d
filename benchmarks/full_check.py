"""Times a whole command, PDF included: python benchmarks/full_check.py [study] [INPUT [OPTION ...]]

The first run fills numba's cache; the others are warm. Memory is the sum of the peaks of all the
command's processes, and needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"
INPUTS = {"check": SAMPLES / "canelas.xlsx", "study": SAMPLES / "span-study.xlsx"}
RUNS = {"check": ("first", "warm", "warm", "warm"), "study": ("first",)}


def peak_memory(pid):
    """Megabytes so far, for a process and each of its children."""
    try:
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [child for listed in lists for child in listed.read_text().split()]
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return {}
    own = {pid: int(found[1]) * 1024 / 1e6} if found else {}
    return own | {key: value for child in children for key, value in peak_memory(child).items()}


def main():
    job = "study" if sys.argv[1:2] == ["study"] else "check"
    arguments = sys.argv[1 + (job == "study") :] or [INPUTS[job]]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "checker", job, *arguments, "--out", out]
        for label in RUNS[job]:
            start, peaks = time.perf_counter(), {}
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
                while run.poll() is None:
                    peaks.update(peak_memory(run.pid))
                    time.sleep(0.05 if job == "check" else 0.5)
            if run.returncode > 1:
                sys.exit(run.returncode)
            print(f"{label:6}{time.perf_counter() - start:6.1f} s {sum(peaks.values()):6.0f} MB")
        print("Wrote", ", ".join(sorted(path.name for path in Path(out).iterdir())))


if __name__ == "__main__":
    main()
