"""NEMS's wodsupp.txt: a biomass schedule for each resource and year, by coal demand region."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from nems_ethanol.core.case import Case
from nems_ethanol.files.downloads import BIOMASS_BLOCK
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, text_of
from nems_ethanol.importers.reading import DownloadReading, ImportedTable, some_of, spans

# EC once held energy crops, and its comments still say so for 1990.
RESOURCES = {
    "AG": "crop_residue",
    "EC": "private_forest_residue",
    "FR": "public_forest_residue",
    "UM": "urban_and_mill_waste",
}
DIVISION_OF_REGION = dict(enumerate((1, 2, 5, 5, 5, 3, 3, 6, 6, 4, 4, 7, 8, 8, 8, 9), 1))
# Each price is a step of the LP, so the schedule is thinned as the shipped one is.
YEARS_APART = 5
HIGHEST_USD_PER_MMBTU = 4.5
_NEMS_YEAR_ZERO = 1989


@dataclass
class BiomassBlock:
    """Each of `steps` is a price, and then the cumulative TBtu of each of `regions`."""

    row: int
    comments: str = ""
    regions: list[float] = field(default_factory=lambda: list(DIVISION_OF_REGION))
    steps: list[list[float]] = field(default_factory=list)


def read_nems_biomass(download: Download, case: Case) -> DownloadReading:
    reading = DownloadReading(download.file, download.kind)
    blocks, stated = _blocks(download)
    years = _years(download, blocks, stated)
    kept = [year for year in years if year % YEARS_APART == 0 or year in (years[0], years[-1])]
    comments = " ".join(block.comments for by_year in blocks.values() for block in by_year.values())
    dollar_years = set(re.findall(r"\$ ?((?:19|20)\d\d)\b", comments))
    if len(dollar_years) != 1:
        raise download.refusal("Its comments do not state one dollar year, such as $1987.", DOWNLOAD_AGAIN)
    dollar_year = int(dollar_years.pop())
    source = (
        "Derived: EIA NEMS biomass supply, with coal regions summed to divisions, made non-decreasing "
        f"and cut at {HIGHEST_USD_PER_MMBTU} $/MMBtu"
    )
    known = (*case.settings.biomass.eligible, *case.settings.biomass.excluded)
    rows, resources = [], []
    for code, by_year in sorted(blocks.items()):
        is_crops = code == "EC" and "energy crop" in by_year[years[-1]].comments.lower()
        resource = "energy_crops" if is_crops else RESOURCES.get(code, code)
        if resource not in known:
            reading.left.append(f"{code}SUP ({resource}), which is not among the case's biomass resources")
            continue
        resources.append(resource)
        rows += [
            {
                "year": year,
                "division": division,
                "resource": resource,
                "usd_per_mmbtu": price,
                "cumulative_tbtu": quantity,
                "dollar_year": dollar_year,
                "source": source,
            }
            for (year, division), points in _schedules({year: by_year[year] for year in kept}).items()
            for price, quantity in points.items()
        ]
    if not rows:
        raise download.refusal(
            f"It has nothing to take: {some_of(reading.left)}.", "Give --case another case."
        )
    rows.sort(key=lambda row: (row["year"], row["division"], row["resource"]))
    # Replacing holds the last year's schedule to the end of the run, where the case's would come back.
    reading.tables.append(
        ImportedTable("biomass_supply", rows, {"replace": True, "where": {"resource": resources}})
    )
    reading.taken.append(
        f"{spans(kept)}, 16 coal regions summed to divisions, {dollar_year} $/MMBtu: {some_of(resources)}"
    )
    if unread := {year for by_year in blocks.values() for year in by_year} - set(years):
        reading.left.append(f"{spans(unread)}, outside the years that the file says it is for")
    if passed := set(years) - set(kept):
        reading.left.append(f"{spans(passed)}: the model interpolates between the years taken")
    reading.left.append(
        f"Prices above {HIGHEST_USD_PER_MMBTU} $/MMBtu, and steps that add nothing or are padding"
    )
    if absent := [RESOURCES[code] for code in sorted(RESOURCES.keys() - blocks.keys())]:
        reading.warnings.append(f"It has no {some_of(absent)}, so the case's is kept. Was it cut short?")
    return reading


def _blocks(download: Download) -> tuple[dict[str, dict[int, BiomassBlock]], list[float]]:
    """The blocks by resource and year, and the numbers at the top that say how many there are."""
    blocks: dict[str, dict[int, BiomassBlock]] = defaultdict(dict)
    block, stated = None, []
    for row, cells in download.rows:
        line = re.sub('[",]', " ", " ".join(map(text_of, cells))).strip()
        if start := BIOMASS_BLOCK.match(line):
            if int(start["year"]) in blocks[start["resource"]]:
                raise download.refusal(f"The block {start[0]} is given twice.", DOWNLOAD_AGAIN, row)
            block = blocks[start["resource"]][int(start["year"])] = BiomassBlock(row)
        elif line.startswith("%"):
            block = None
        elif block and (regions := re.match(r"#\s*/MMBTU\s+(.*)", line, re.IGNORECASE)):
            block.regions = _numbers(download, row, regions[1])
        elif line.startswith("#"):
            if block and not block.steps:
                block.comments += line
        elif block and line:
            block.steps.append(_numbers(download, row, line))
            if len(block.steps[-1]) != len(block.regions) + 1:
                message = (
                    f"The row lacks a price and {len(block.regions)} quantities, so it may be cut short."
                )
                raise download.refusal(message, DOWNLOAD_AGAIN, row)
        elif line and not blocks:
            stated = _numbers(download, row, line)
    return blocks, stated


def _numbers(download: Download, row: int, text: str) -> list[float]:
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = [math.nan]
    if not all(0 <= number < 1e9 for number in numbers):
        raise download.refusal(
            "The row holds something that is not a price or a quantity.", DOWNLOAD_AGAIN, row
        )
    return numbers


def _years(download: Download, blocks: dict[str, dict[int, BiomassBlock]], stated: list[float]) -> list[int]:
    """The years that NEMS reads, once every block is known to be there and whole."""
    if len(stated) < 5 or not 1 <= stated[0] <= stated[1] <= 300:
        message = "It does not start with its first and last year, its regions and its number of steps."
        raise download.refusal(message, DOWNLOAD_AGAIN)
    first, last = (int(number) + _NEMS_YEAR_ZERO for number in stated[:2])
    years = {first, last, *(year for each in blocks.values() for year in each if first <= year <= last)}
    for code, by_year in blocks.items():
        if lacking := years - by_year.keys():
            raise download.refusal(
                f"{code}SUP lacks {spans(lacking)}, so it may be cut short.", DOWNLOAD_AGAIN
            )
        for block in by_year.values():
            if sorted(block.regions) != list(DIVISION_OF_REGION):
                message = "The block's regions are not the 16 coal demand regions."
                raise download.refusal(message, "Use a release of NEMS that has those.", block.row)
            if len(block.steps) != stated[4] or not block.steps:
                message = f"The block has {len(block.steps)} steps of {stated[4]:g}, so it may be cut short."
                raise download.refusal(message, DOWNLOAD_AGAIN, block.row)
    return sorted(years)


def _schedules(blocks: dict[int, BiomassBlock]) -> dict[tuple[int, int], dict[float, float]]:
    """By year and division. A year with no row would be filled in from its neighbours, so it gets a 0."""
    divisions = sorted(set(DIVISION_OF_REGION.values()))
    schedules = {(year, each): _points(block, each) for year, block in blocks.items() for each in divisions}
    # The 0 stands at the division's lowest price of any year, so that it adds no step.
    lowest = {
        each: min(
            (price for year in blocks for price in schedules[year, each]), default=HIGHEST_USD_PER_MMBTU
        )
        for each in divisions
    }
    return {(year, each): points or {lowest[each]: 0.0} for (year, each), points in schedules.items()}


def _points(block: BiomassBlock, division: int) -> dict[float, float]:
    """The prices at which more is offered. One that is repeated keeps its largest quantity."""
    steps = np.array(block.steps)
    steps = steps[np.argsort(steps[:, 0])]
    within = [DIVISION_OF_REGION[int(region)] == division for region in block.regions]
    offered = np.maximum.accumulate(steps[:, 1:][:, within].sum(axis=1)).round(6)
    kept = (np.diff(offered, prepend=0) > 0) & (steps[:, 0] <= HIGHEST_USD_PER_MMBTU)
    return dict(zip(steps[kept, 0].tolist(), offered[kept].tolist(), strict=True))
