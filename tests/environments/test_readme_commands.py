"""Run by `make test-readme`: each command of the README's table works, in order, from an installed wheel."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from serving import answer_to, served

PROGRAM = Path(sys.executable).with_name("nems-ethanol")
README = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")


def test_each_command_in_the_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    months = (f"2024-{month:02}-01,4.0\n" for month in range(1, 13))
    Path("FILE").write_text("observation_date,GS10\n" + "".join(months))
    table = README.partition("## Questions and commands")[2].partition("\n## ")[0]
    commands = re.findall(r"`([^`]+)`", table[table.index("|") :])
    assert len(commands) > 15 and "serve" in commands
    for command in commands:
        if command == "serve":
            with served(None, [PROGRAM]) as (address, _):
                assert b"Iowa" in answer_to(address, "?e15=50")
        else:
            finished = subprocess.run([PROGRAM, *shlex.split(command)], capture_output=True, text=True)
            assert finished.returncode == 0, (command, finished.stderr)
            assert not re.search(r"\wWarning:", finished.stderr), (command, finished.stderr)
