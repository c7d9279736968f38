"""Options and printing that the commands share."""

import io
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from nems_ethanol.files.escapes import escaped
from nems_ethanol.files.strict_json import json_text

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one input. May be repeated.")
]
OutOption = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder for the output files.")]
DollarsOption = Annotated[
    str | None,
    typer.Option(
        metavar="nominal|YEAR", help="Show money in each year's own dollars, or in those of one year."
    ),
]
LINE_WIDTH = 80
# Where a compound word or a key may break. No number has such a place.
_JOINT = re.compile(r"(?<=\w[-._/])(?=[^\W\d])")


@contextmanager
def escaping_streams() -> Iterator[None]:
    """Whatever is printed meanwhile, a character that its stream cannot hold comes out as an escape."""
    before = {each: each.errors for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)}
    for stream in before:
        stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        for stream, errors in before.items():
            with suppress(OSError, ValueError):  # It flushes, and the reader may have gone.
                stream.reconfigure(errors=errors)


def console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is, square brackets included."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str, stderr: bool = False) -> None:
    console(stderr).print(text, soft_wrap=True)


def say_wrapped(text: str, stderr: bool = False) -> None:
    """A paragraph, broken between words so that it fits a narrow terminal."""
    say(textwrap.fill(text, LINE_WIDTH, break_on_hyphens=False), stderr)


def print_json(content: Mapping[str, Any]) -> None:
    print(json_text(content))


def print_table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1, tight: bool = False
) -> None:
    """Print formatted cells, with the first `left` columns flush left and the rest flush right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=tight)
    encoding = console().encoding  # Escapes are made first, so that the columns allow for their width.
    headings, *cells = ([escaped(str(cell), encoding) for cell in row] for row in (columns, *rows))
    margins = 2 + (len(headings) - 1) * (2 if tight else 3)
    widths = _widths(list(zip(headings, *cells, strict=True)), console().width - margins)
    headings, *cells = (list(map(_broken, row, widths)) for row in (headings, *cells))
    for position, (name, width) in enumerate(zip(headings, widths, strict=True)):
        table.add_column(
            name, justify="left" if position < left else "right", overflow="fold", max_width=width
        )
    for row in cells:
        table.add_row(*row)
    say(title)
    console().print(table)


def _widths(columns: Sequence[Sequence[str]], room: int) -> Sequence[int | None]:
    """Widths that break no word, or else only at joints. None leaves it to Rich, which cuts anywhere."""
    widths, of_words, of_parts = (
        [max((cell_len(piece) for cell in column for piece in pieces(cell)), default=1) for column in columns]
        for pieces in (str.splitlines, str.split, lambda cell: _JOINT.sub(" ", cell).split())
    )
    least = of_words if sum(of_words) <= room else of_parts
    if sum(least) > room or sum(widths) <= room:
        return [None] * len(columns)
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return widths


def _broken(cell: str, width: int | None) -> str:
    """With each word that is wider than its column broken at its joints."""

    def lines_of(word: re.Match[str]) -> str:
        lines = [""]
        for part in _JOINT.split(word[0]):
            if lines[-1] and width and cell_len(lines[-1] + part) > width:
                lines.append("")
            lines[-1] += part
        return "\n".join(lines)

    return re.sub(r"\S+", lines_of, cell)
