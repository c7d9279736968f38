"""From files to a scenario folder: each is read, their figures are merged, and the result is checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from nems_ethanol.case.census import by_census_division
from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files import downloads
from nems_ethanol.files.output import check_output_folder, output_folder
from nems_ethanol.importers.aeo_browser import read_aeo_chart, read_aeo_table
from nems_ethanol.importers.aeo_cases import check_one_case
from nems_ethanol.importers.aeo_workbook import read_aeo_workbook
from nems_ethanol.importers.download import STEO, Download, open_downloads
from nems_ethanol.importers.energy_prices import DIVISIONS, by_division, energy_price_tables
from nems_ethanol.importers.fred import read_fred
from nems_ethanol.importers.fuel_volumes import volume_tables
from nems_ethanol.importers.jumps import jump_warnings
from nems_ethanol.importers.macro import macro_tables
from nems_ethanol.importers.merging import merged
from nems_ethanol.importers.nems_biomass import read_nems_biomass
from nems_ethanol.importers.plant_capacity import read_plant_capacity
from nems_ethanol.importers.reading import DownloadReading, ImportedTable, some_of
from nems_ethanol.importers.scenario_folder import SCENARIO_FILE, write_scenario
from nems_ethanol.importers.seds import read_seds
from nems_ethanol.importers.steo_series import read_steo
from nems_ethanol.importers.wholesale_prices import wholesale_tables

IMPORT = "import"
_AEO_READERS = {
    downloads.AEO_TABLE: read_aeo_table,
    downloads.AEO_CHART: read_aeo_chart,
    downloads.AEO_WORKBOOK: read_aeo_workbook,
}


@dataclass(frozen=True)
class ImportedScenario:
    """`notes` say what was derived from the case, and what stays as the case has it."""

    readings: list[DownloadReading]
    tables: list[ImportedTable]
    notes: list[str]
    warnings: list[Problem]

    @property
    def publications(self) -> list[str]:
        return [
            name for each in self.readings for name in [one.publication for one in each.series] or [each.kind]
        ]


def import_downloads(
    files: Sequence[Path], out: Path, aeo_case: str | None = None, case: str | Path = "reference"
) -> ImportedScenario:
    """Nothing is written unless every file is understood and the scenario loads on `case`."""
    check_output_folder(out, IMPORT)
    base = load_case(case)
    scenario = scenario_of(files, base, aeo_case)
    description = f"Imported for the case {base.name} from {some_of(scenario.publications)}"
    with output_folder(out, IMPORT) as folder:
        write_scenario(folder, out.resolve().name, description, scenario.notes, scenario.tables)
        loaded, warnings = _loaded(case, base, folder, out)
        if any(reading.kind == STEO for reading in scenario.readings):
            warnings += jump_warnings(by_census_division(base), by_census_division(loaded))
    return replace(scenario, warnings=scenario.warnings + warnings)


def scenario_of(files: Sequence[Path], case: Case, aeo_case: str | None = None) -> ImportedScenario:
    readings = _read_all(files, case, aeo_case)
    notes: list[str] = []
    tables = _tables(readings, by_census_division(case), notes)
    warnings = [Problem(text, file=each.file) for each in readings for text in dict.fromkeys(each.warnings)]
    return ImportedScenario(readings, tables, notes, warnings)


def _read_all(files: Sequence[Path], case: Case, aeo_case: str | None) -> list[DownloadReading]:
    readings: list[DownloadReading] = []
    problems: list[Problem] = []
    for path in dict.fromkeys(files):
        try:
            readings += [_read(download, case, aeo_case) for download in open_downloads(path)]
        except InputError as error:
            problems += error.problems
    if problems:
        if readings:
            known = some_of(f"{reading.file} is {reading.kind}" for reading in readings)
            problems[-1] = replace(problems[-1], mend=f"{problems[-1].mend} Of the other files, {known}.")
        raise InputError(*problems)
    if aeo_case is not None and not any(reading.kind in _AEO_READERS for reading in readings):
        raise InputError(Problem("None of the files is from the AEO.", "Leave out --aeo-case.", "--aeo-case"))
    check_one_case(readings)
    return readings


def _read(download: Download, case: Case, aeo_case: str | None) -> DownloadReading:
    if download.kind == downloads.FRED:
        return read_fred(download, case)
    own, case = case, by_census_division(case)
    if case.labels["division"] != DIVISIONS:
        message = f"It is read into the nine Census Divisions, which {case.name} does not have."
        raise download.refusal(message, "Give --case one that has them.")
    if download.kind == downloads.PLANT_CAPACITY:
        return read_plant_capacity(download, case, own)
    if download.kind == downloads.NEMS_BIOMASS:
        return read_nems_biomass(download, case)
    if download.kind == downloads.SEDS:
        return read_seds(download)
    if download.kind == STEO:
        return read_steo(download, case)
    return _AEO_READERS[download.kind](download, aeo_case)


def _tables(readings: Sequence[DownloadReading], case: Case, notes: list[str]) -> list[ImportedTable]:
    figures = merged(readings)
    delivered = by_division(figures, case, notes)
    tables = [*macro_tables(figures, case, notes), *energy_price_tables(delivered, notes)]
    if any(reading.kind in (*_AEO_READERS, downloads.SEDS, STEO) for reading in readings):
        tables += wholesale_tables(figures, case, notes)
    tables += volume_tables(figures, case, notes)
    whole: dict[str, tuple[str, ImportedTable]] = {}
    for reading in readings:
        for table in reading.tables:
            file, first = whole.setdefault(table.name, (reading.file, table))
            if first != table:
                message = f"It gives the whole {table.name} table, and {file} gives a different one."
                raise InputError(Problem(message, "Import one of them.", reading.file))
    tables += [table for _, table in whole.values()]
    if not tables:
        reasons = " ".join([*(f"{text}." for reading in readings for text in reading.left[:1]), *notes])
        message = f"This is {readings[0].kind}, but nothing in it can be used. {reasons}"
        raise InputError(Problem(message, "Check its years, or give --case another case.", readings[0].file))
    return tables


def _loaded(case: str | Path, base: Case, scratch: Path, out: Path) -> tuple[Case, list[Problem]]:
    def placed(problem: Problem) -> Problem:
        return replace(problem, file=problem.file and problem.file.replace(str(scratch), str(out)))

    try:
        loaded = load_case(case, scratch / SCENARIO_FILE)
    except InputError as error:
        message = f"The imported figures do not fit the case {base.name}, so nothing is written."
        raise InputError(
            Problem(message, "These are the faults of the tables that they gave:"),
            *map(placed, error.problems),
        ) from None
    return loaded, [placed(warning) for warning in loaded.warnings if warning not in base.warnings]
