"""The wheel carries everything that the main job needs."""

import os
import subprocess
import sys
import zipfile

from helpers import ROOT, SAMPLES


def test_the_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    script = "import checker.resources as r, checker.cli.main as m; print(r.CODES); exit(m.main())"
    options = ["check", SAMPLES / "passes.xlsx", "--out", "out", "--no-probabilistic"]
    run = subprocess.run(
        [sys.executable, "-c", script, *options],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        check=True,
    )
    assert str(tmp_path / "site" / "checker" / "codes").encode() in run.stdout
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")
