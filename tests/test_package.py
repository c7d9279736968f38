"""The package as it is installed, and the rules of its layout."""

import ast
import os
import re
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import nems_ethanol
from nems_ethanol.model.parts import PARTS, TABLES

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
    "audit",
    "reports",
    "run",
    "validation",
    "importers",
    "serve",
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


def test_using_the_package_changes_nothing_in_another_library(tmp_path):
    script = [sys.executable, "-P", ROOT / "tests/other_libraries.py"]
    finished = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def reaches_into_libraries(source):
    """Private names that the file does not define, and ways to change or go behind another library."""
    nodes = list(ast.walk(ast.parse(source)))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {
        node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self"
    }
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom | ast.Constant):
            if re.search(r"^(import|from) .*[ .]_[a-z]|^'\w+\._[a-z]", text := ast.unparse(node)):
                yield text
        elif isinstance(node, ast.Attribute):
            of_a_tuple = node.attr in ("_replace", "_fields", "_asdict") and isinstance(node.ctx, ast.Load)
            is_private = re.match("_[a-zA-Z]", node.attr) and node.attr not in own and not of_a_tuple
            if is_private or ast.unparse(node) in ("sys.modules", "xr.backends", "xr.core", "pd.core"):
                yield ast.unparse(node)


def test_other_libraries_are_used_by_their_public_names():
    for path in (ROOT / "nems_ethanol").rglob("*.py"):
        assert list(reaches_into_libraries(path.read_text(encoding="utf-8"))) == [], path
    meddling = (
        "from a._b import c; sheet._source(); index._replace = 1; sys.modules; log('a._b'); t._replace()"
    )
    assert len(list(reaches_into_libraries(meddling))) == 5


def test_no_part_asks_for_the_foresight_and_the_solver_names_nothing_of_a_part():
    def words(package, kind, field):
        trees = (
            ast.parse(path.read_text(encoding="utf-8"))
            for path in (ROOT / "nems_ethanol" / package).rglob("*.py")
        )
        return {getattr(node, field) for tree in trees for node in ast.walk(tree) if isinstance(node, kind)}

    assert "foresight" not in words("model", ast.Attribute, "attr")
    named = {name for part in PARTS for name in (*part.variables, *part.rows, *part.stocks)} | set(TABLES)
    assert named.isdisjoint(words("solve", ast.Constant, "value") | words("solve", ast.Attribute, "attr"))
