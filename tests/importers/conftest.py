import pytest
from download_layouts import save

from nems_ethanol import InputError, load_case
from nems_ethanol.importers.importing import scenario_of


@pytest.fixture(scope="package")
def reference():
    return load_case()


class Imported:
    def __init__(self, scenario):
        self.tables = {table.name: table.rows for table in scenario.tables}
        self.left = " ".join(text for reading in scenario.readings for text in reading.left)
        self.notes, self.warnings = " ".join(scenario.notes), " ".join(map(str, scenario.warnings))

    def cells(self, table, column, *keys):
        return {tuple(row[key] for key in keys): row[column] for row in self.tables[table]}

    @property
    def prices(self):
        return self.cells("energy_prices", "usd_per_mmbtu", "year", "division", "fuel")


@pytest.fixture
def imported(tmp_path, reference):
    """Import each content from a file whose name says nothing of it."""

    def run(*contents, aeo_case=None, case=None):
        files = [save(tmp_path / f"download{number}", content) for number, content in enumerate(contents)]
        return Imported(scenario_of(files, case or reference, aeo_case))

    return run


@pytest.fixture
def refusal(imported):
    def run(*contents, **options):
        with pytest.raises(InputError) as caught:
            imported(*contents, **options)
        return str(caught.value)

    return run
