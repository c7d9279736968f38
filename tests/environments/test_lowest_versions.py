"""Run by `make test-lowest`, whose other tests show nothing unless the libraries really are the lowest."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.version import Version


def test_the_libraries_are_of_their_declared_release():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for requirement in project["dependencies"] + extras["ensemble"] + extras["geotiff"] + extras["serve"]:
        name, floor = re.fullmatch(r"(.+)>=(.+)", requirement).groups()
        assert Version(version(name)).release[: len(Version(floor).release)] == Version(floor).release, name
