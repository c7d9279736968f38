"""Wholesale prices that come of an AEO's delivered ones, and the years that stay as they were observed."""

from dataclasses import replace

import numpy as np
import pytest
from download_layouts import aeo_chart, save

from nems_ethanol import load_case
from nems_ethanol.core.case import Source
from nems_ethanol.importers.importing import import_downloads

DIESEL, JET = "diesel_over_gasoline_usd_per_gal", "jet_over_gasoline_usd_per_gal"
FROM_2022 = 1.06265  # The case's price index of 2024 over that of 2022.
YEARS = [2021, 2022, 2023, 2024, 2025, 2026, 2031]


def table_12(edition=2026, gasoline=3.4, distillate=3.9):
    return [
        [None, "Report", f"Annual Energy Outlook {edition}"],
        [None, "Scenario", f"ref{edition}"],
        [None, "(2024 dollars per gallon)"],
        [None, "Fuel", *YEARS],
        ["PPP000:ga_MotorGasoline", "Motor Gasoline", *[gasoline] * len(YEARS)],
        ["PPP000:fa_DistillateFue", "Distillate Fuel Oil", *[distillate] * len(YEARS)],
    ]


def levels(case):
    """Gasoline, diesel and jet fuel by year."""
    gasoline = case["gasoline_prices"]["usd_per_gal"][:, 2]
    gaps = case["biomass_diesel"].columns[DIESEL][:, 0], case["jet_plants"].columns[JET][:, 0]
    return np.array([gasoline, gasoline + gaps[0], gasoline + gaps[1]])


@pytest.fixture
def loaded(tmp_path):
    def run(content, *scenarios):
        import_downloads([save(tmp_path / "download", content)], tmp_path / "out")
        return load_case("reference", [*scenarios, tmp_path / "out" / "scenario.toml"])

    return run


@pytest.mark.parametrize("edition", [2020, 2025, 2026])
def test_observed_years_stay_whatever_the_edition(loaded, reference, edition):
    moved = ~np.isclose(levels(loaded(table_12(edition))), levels(reference))
    assert [np.array(reference.years)[fuel].tolist() for fuel in moved] == [[2026, 2031]] * 3


def test_a_wholesale_price_is_the_outlooks_own_and_owes_nothing_to_the_cases(loaded, reference):
    gasoline, diesel, _ = levels(loaded(table_12()))[:, [2, 7]]
    assert gasoline == pytest.approx([3.4 - 0.859 * FROM_2022, 3.4 - 0.825 * FROM_2022], abs=1e-3)
    assert diesel == pytest.approx([3.9 - 1.074 * FROM_2022, 3.9 - 0.564 * FROM_2022], abs=1e-3)


def test_jet_fuel_which_the_case_has_from_the_aeo_moves_by_the_change_in_distillate(imported, reference):
    position = reference.labels["fuel"].index("distillate")
    own = reference["energy_prices"]["usd_per_mmbtu"][6, 3, position]
    title = "Energy Prices (Case High Oil Price Region West North Central)"
    result = imported(aeo_chart({"Industrial: Distillate Fuel Oil 2024 $/MMBtu": (own + 4, 0)}, title))
    assert result.cells("jet_plants", JET, "year", "division") == {
        (2030, 4): pytest.approx(reference["jet_plants"].columns[JET][6, 1] + 4 * 0.13755)
    }


def test_each_case_has_its_own_observed_years(imported, reference):
    def years(case):
        return [row["year"] for row in imported(table_12(), case=case).tables.get("gasoline_prices", [])]

    def citing(text):
        return replace(reference, sources=(Source("gasoline_prices", "published", text),))

    assert years(load_case("backcast")) == []
    assert years(load_case("nems2006")) == [2023, 2024, 2025, 2026]  # Its forecasts are AEO2023's.
    assert years(citing("Our survey, observed through 2026")) == [2031]
    assert years(citing("Our survey")) == [2026, 2031]  # AEO2026's history ends in 2025.


def test_a_published_price_of_gasoline_does_not_move_the_other_fuels_observed_prices(
    loaded, reference, tmp_path
):
    chart = aeo_chart({"Motor Gasoline: End-User Price: Wholesale Price 2024 $/gal": (1.5, 1.6)})
    chart = chart.replace("\n2030,", "\n2025,")
    new, old = levels(loaded(chart)), levels(reference)
    assert new[:, 1] == pytest.approx([1.5, *old[1:, 1]])
    assert new[1:, 7] - old[1:, 7] == pytest.approx([1.6 - old[0, 7]] * 2)
    # Nor does that year's gap hold on in a table that lists no later year.
    flat = tmp_path / "flat.toml"
    columns = reference["biomass_diesel"].columns
    row = ", ".join(f"{name} = {0.25 if name == DIESEL else array[0, 0]}" for name, array in columns.items())
    flat.write_text(
        f'[[change]]\ntable = "biomass_diesel"\nreplace = true\ndollar_year = 2024\nrows = [{{ {row} }}]\n'
    )
    assert loaded(chart, flat)["biomass_diesel"].columns[DIESEL][2:, 0] == pytest.approx([0.25] * 25)
