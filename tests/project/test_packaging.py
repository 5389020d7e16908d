"""The wheel carries everything that the main job needs."""

import os
import subprocess
import sys
import zipfile

from helpers import QUICK, ROOT, bridge, write_input


def test_the_wheel_runs_the_main_job_outside_the_checkout_and_with_nowhere_to_cache(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    # Nothing can be written under a file, even by root, so this is like a read-only install.
    for folder in {path.parent for path in tmp_path.glob("site/**/*.py")}:
        (folder / "__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(wheel / "home"))
    script = "import checker.resources as r, checker.cli.main as m; print(r.CODES); exit(m.main())"
    options = ["check", write_input(tmp_path, bridge(QUICK)), "--out", "out", "--no-probabilistic"]
    run = subprocess.run(
        [sys.executable, "-c", script, *options],
        cwd=tmp_path,
        env=os.environ | nowhere | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_OPT": "0"},
        capture_output=True,
        check=True,
    )
    assert str(tmp_path / "site" / "checker" / "codes").encode() in run.stdout
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")
