"""A copy of the package to change."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def check_out(folder):
    """Gives a way to run Python on the copy."""
    for name in ("nems_ethanol", "inputs"):
        shutil.copytree(ROOT / name, folder / name)

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(folder)}
        done = subprocess.run([sys.executable, *words], cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    return python


def replace_once(path, old, new):
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))
