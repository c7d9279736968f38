"""The manual's examples run as printed, its links lead somewhere, and its lists are whole."""

import re
import shlex
from pathlib import Path

import pytest
from markets import run

import nems_ethanol
from nems_ethanol.cli.listing import table_descriptions
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.model.parts import TABLES

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
RUN_AS_PRINTED = [
    "compare.md",
    "import.md",
    "larger-models.md",
    "scenarios.md",
    "plant-bridge.md",
    "ensembles.md",
    "python.md",
    "sweep.md",
    "states.md",
    "tour.md",
]
BLOCK = re.compile(
    r"(?:Save this as `(?P<file>[^`]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL
)


@pytest.mark.parametrize("page", RUN_AS_PRINTED)
def test_the_examples_run(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks, names = list(BLOCK.finditer((DOCS / page).read_text(encoding="utf-8"))), {}
    assert blocks
    for block in blocks:
        if block["file"]:
            Path(block["file"]).write_text(block["text"])
        elif block["language"] == "python":
            exec(block["text"], names)
        else:
            for line in block["text"].splitlines():
                program, *words = shlex.split(line)
                outcome = command(*words)
                assert (program, outcome.status, "Warning" in outcome.err) == ("nems-ethanol", 0, False), (
                    outcome.err
                )


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (*ROOT.glob("*.md"), *DOCS.glob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
                ], page.name


def test_the_reference_pages_name_everything():
    tables = nems_ethanol.result_tables(run())
    expected = {
        "outputs.md": [*tables, *(column for table in tables.values() for column in table)],
        "python.md": nems_ethanol.__all__,
        "../README.md": [path.name for path in DOCS.glob("*.md")],
    }
    for page, names in expected.items():
        assert [name for name in names if name not in (DOCS / page).read_text(encoding="utf-8")] == [], page


def test_list_describes_every_table_column_and_scenario(command):
    """The manual leaves these to `list`, and says that `states` has every table."""
    printed = " ".join(command("list", "states").out.split())
    for name, spec in TABLES.items():
        assert table_descriptions()[name] in printed
        assert [each.name for each in spec.values if f"{name}.{each.name} (" not in printed] == []
    scenarios, printed = command("list", "--json").json["scenarios"], command("list").out.split()
    assert [name for name in shipped_files("scenarios") if not (scenarios[name] and name in printed)] == []


def test_the_tables_descriptions_name_only_what_exists():
    columns = {value.name for spec in TABLES.values() for value in spec.values}
    assert table_descriptions().keys() == TABLES.keys()
    assert set(re.findall(r"\w+_\w+", " ".join(table_descriptions().values()))) <= {
        *TABLES,
        *columns,
        "mandate_scopes",
    }
