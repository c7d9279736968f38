"""The short summary that an object shows in a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Synopsis:
    """A heading, lines of text, and a table whose first row is its header. All of it is taken as text."""

    heading: str
    lines: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        rows = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in self.table
        ]
        return "\n  ".join([f"<{self.heading}>", *self.lines, *rows])

    def html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            sides = ["left", *["right"] * (len(cells) - 1)]
            marked = (
                f'<{tag} style="text-align: {side}; padding: 0 .5em">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(marked)}</tr>"

        rows = "".join(row(cells, "td" if at else "th") for at, cells in enumerate(self.table))
        lines = "<br>".join([f"<strong>{escape(self.heading)}</strong>", *map(escape, self.lines)])
        table = f"<table>{rows}</table>" if rows else ""
        # The classes keep a notebook from reading the text between two dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{lines}</p>{table}</div>'
