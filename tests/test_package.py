"""The package as it is installed, and the rules of its layout."""

import ast
import os
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import nems_ethanol

ROOT = Path(__file__).parents[1]
LAYERS = [
    "errors",
    "arrays",
    "units",
    "files",
    "finance",
    "uncertainty",
    "plant",
    "core",
    "model",
    "case",
    "solve",
    "results",
    "reports",
    "run",
    "validation",
    "importers",
    "cli",
]


def test_a_wheel_runs_from_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "empty").mkdir()
    script = "import sys, nems_ethanol.cli.main as cli; print(cli.__file__); sys.exit(cli.main(sys.argv[1:]))"
    finished = subprocess.run(
        [sys.executable, "-c", script, "run", "--scenario", "tea-cellulosic", "--scenario", "aeo2025-prices"],
        cwd=tmp_path / "empty",
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    assert str(tmp_path / "site") in finished.stdout
    assert list((tmp_path / "empty").glob("outputs/*/prices.csv"))


def test_imports_point_one_way():
    for path in (ROOT / "nems_ethanol").glob("*/**/*.py"):
        own = LAYERS.index(path.relative_to(ROOT).parts[1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("nems_ethanol."):
                assert LAYERS.index(node.module.split(".")[1]) <= own, f"{path} imports {node.module}"


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(nems_ethanol, name)) for name in nems_ethanol.__all__)


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in (ROOT / "nems_ethanol").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
