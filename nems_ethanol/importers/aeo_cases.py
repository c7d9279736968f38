"""Choosing one of the AEO cases in a download, and keeping several downloads to the same one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.tables.columns import normal_label, shown
from nems_ethanol.importers.download import Download
from nems_ethanol.importers.reading import DownloadReading

_PUBLICATION = re.compile(r"AEO(?P<edition>\d{4}) ")


@dataclass(frozen=True)
class AeoCase:
    """A download may give only the code, or only the title."""

    edition: int
    code: str
    title: str

    def __str__(self) -> str:
        edition = f"AEO{self.edition} "  # Some editions put it in their cases' titles.
        return edition + shown(self.title or self.code).removeprefix(edition)

    @property
    def publication(self) -> str:
        code = self.code or (f"ref{self.edition}" if self.is_reference else _plain(self.title))
        return f"AEO{self.edition} {shown(code)}"

    @property
    def is_reference(self) -> bool:
        """An edition also carries the last one's reference case, and need not call its own by that name."""
        words = f"{self.code} {self.title}".lower()
        if set(re.findall(r"20\d\d", words)) - {str(self.edition)}:
            return False
        return self.code == f"ref{self.edition}" or bool(re.search(r"(reference|baseline)( case)?$", words))


def _plain(name: str) -> str:
    return normal_label(name).removesuffix("_case")


def chosen_case(download: Download, cases: Sequence[AeoCase], wanted: str | None) -> AeoCase:
    references = [case for case in cases if case.is_reference]
    references = [case for case in references if case.code == f"ref{case.edition}"] or references
    if wanted is None:
        matches = list(cases) if len(cases) == 1 else references
        message = "It has several cases, and none is plainly its reference case."
    else:
        matches = [case for case in cases if _plain(wanted) in {case.code, _plain(case.title)} - {""}]
        matches = matches or [
            case for case in references if _plain(wanted) in ("reference", f"ref{case.edition}")
        ]
        message = f"It has {'several cases called' if matches else 'no case'} '{shown(wanted)}'."
    if len(matches) != 1:
        names = [
            f"{case.code} ({case.title})" if case.code and case.title else case.code or case.title
            for case in cases
        ]
        raise download.refusal(message, f"Give --aeo-case one of: {', '.join(names[:40])}.")
    return matches[0]


def check_one_case(readings: Sequence[DownloadReading]) -> None:
    """Two cases of one edition are two different worlds. Two editions may be all that there is to hand."""
    first: dict[str, tuple[str, str]] = {}
    for reading in readings:
        for publication in dict.fromkeys(series.publication for series in reading.series):
            if not (match := _PUBLICATION.match(publication)):
                continue
            if first and match["edition"] not in first:
                other, file = next(iter(first.values()))
                reading.warnings.append(f"It is {publication} and {file} is {other}, so editions are mixed.")
            other, file = first.setdefault(match["edition"], (publication, reading.file))
            if other != publication:
                mend = "Download the same case for all, or import each to a folder of its own."
                raise InputError(Problem(f"It is {publication}, but {file} is {other}.", mend, reading.file))
