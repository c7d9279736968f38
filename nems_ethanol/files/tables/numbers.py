"""Numbers as people and spreadsheets write them, and which decimal mark a file uses."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from nems_ethanol.files.tables.columns import tidy_text
from nems_ethanol.files.tables.grid import Cell

MARK_NAMES = {".": "point", ",": "comma"}
USUAL_MARKS: dict[str | None, str] = {",": ".", ";": ","}  # By delimiter.
ENOUGH_EVIDENCE = 3
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?)(?P<dollar>\$ ?)?(?P<inner_sign>-?)(?P<digits>[0-9.,][0-9.,' ]*?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<unit> ?[%$])?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


@dataclass(frozen=True)
class Written:
    """A number's text taken apart. `readings` gives its plain form under each decimal mark that fits."""

    readings: dict[str, str]
    percent: bool
    dollars: bool

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def parse_number(text: str) -> Written | None:
    text = tidy_text(text).translate(_TYPOGRAPHY)
    if len(text) > 400:
        return None
    if accounting := re.fullmatch(r"(\$?) ?\(([^-+]+)\)", text):
        text = f"-{accounting[1]}{accounting[2]}"
    match = _WRITTEN.fullmatch(text)
    if not match or (match["sign"] and match["inner_sign"]):
        return None
    sign, exponent = match["sign"] or match["inner_sign"], match["exponent"] or ""
    readings = {}
    for mark, pattern in _DIGITS.items():
        parts = pattern.fullmatch(match["digits"])
        # Nobody groups thousands before an exponent, so 1.234E+05 has one reading.
        if parts and (parts["whole"] or parts["fraction"]) and not (exponent and parts["gap"]):
            whole = re.sub("[^0-9]", "", parts["whole"]) or "0"
            fraction = f".{parts['fraction']}" if parts["fraction"] else ""
            readings[mark] = f"{sign}{whole}{fraction}{exponent}"
    return Written(readings, "%" in text, "$" in text) if readings else None


def decimal_mark(columns: Iterable[Sequence[Cell]], delimiter: str | None) -> str | None:
    """The mark that most of the unmistakable numbers use, or None when the file does not show it."""
    counted = (Counter(column).items() for column in columns)
    texts = [{cell: count for cell, count in column if isinstance(cell, str)} for column in counted]
    if delimiter == "," and not any("," in "".join(column) for column in texts):
        return "."
    votes: Counter[str] = Counter()
    doubtful: Counter[str] = Counter()
    leans_to_point = False
    for column in texts:
        in_column = []
        for text, count in column.items():
            written = parse_number(text)
            if written and len(written.readings) == 1:
                # A number with two marks, such as 1,234.5, cannot be a typing slip, so one is proof enough.
                weight = ENOUGH_EVIDENCE if text.count(".") + text.count(",") > 1 else 1
                votes[next(iter(written.readings))] += count * weight
            elif written and written.is_ambiguous:
                in_column.append(text.strip())
                doubtful["." if "." in text else ","] += count
        leans_to_point |= delimiter == "," and _leans_to_point(in_column, column)
    if not votes:
        return "." if leans_to_point else None
    mark, other = (".", ",") if votes["."] >= votes[","] else (",", ".")
    # One mistyped 2.5 must not turn a whole column of 1,234 into thousands.
    convincing = USUAL_MARKS.get(delimiter) == mark or votes[mark] >= min(doubtful[other], ENOUGH_EVIDENCE)
    return mark if convincing else None


def _leans_to_point(doubtful: list[str], column: Iterable[str]) -> bool:
    """Weaker signs, which count only where the comma delimiter already speaks for a decimal point."""
    if any("." in text for text in doubtful):
        return True
    # A format that writes fifteen as 15,000 would never write a bare 950 in the same column.
    return any(text.endswith("0") for text in doubtful) and any(
        text.strip().isdecimal() and text.strip(" 0") for text in column
    )
