"""Times a whole command, PDF included: python benchmarks/full_check.py [study] [INPUT [OPTION ...]]

The first run fills numba's cache; the others are warm. Memory is the sum of the peaks of the
command's processes that are alive together, and needs Linux.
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


def timed(label, arguments):
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "checker", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            peak = max(peak, sum(peak_memory(run.pid).values()))
            time.sleep(0.1)
    if run.returncode > 1:
        sys.exit(run.returncode)
    print(f"{label:14}{time.perf_counter() - start:7.1f} s {peak:6.0f} MB", flush=True)


def main():
    job = "study" if sys.argv[1:2] == ["study"] else "check"
    arguments = sys.argv[1 + (job == "study") :] or [INPUTS[job]]
    with tempfile.TemporaryDirectory() as out:
        for label in RUNS[job]:
            timed(label, [job, *arguments, "--out", out])
        print("Wrote", ", ".join(sorted(path.name for path in Path(out).iterdir())))


if __name__ == "__main__":
    main()
