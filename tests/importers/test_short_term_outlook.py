"""The Short-Term Energy Outlook: months to years, the tables that they make, and the jump where they end."""

import numpy as np
import openpyxl
import pytest
from download_layouts import as_text, save, steo

from nems_ethanol import load_case, project
from nems_ethanol.importers.importing import import_downloads

GASOLINE = {"4atab": {"MGTCPUSX": 9}}
DEARER_IN_JANUARY = [5, *[2] * 11] * 2
WHOLE = {
    "2tab": {"MGWHUUS_$": 2.0, "DSWHUUS_$": 2.6, "JKTCUUS_$": 2.4, "MGEIAUS_$": 3.3},
    "4atab": {"MGTCPUSX": 9, "DFTCPUS": 4.1, "JFTCPUS": 1.7},
    "4dtab": {"MGTCPUSX": 9, "EOTCPUS": 0.99, "DFTCPUS_P": 4},
    "5atab": {"NGINX": 23},
    "5btab": {"NGICU_WNC": 5.185},
    "7btab": {"ELICP_ENC": 15},
    "7ctab": {"ESICU_ENC": 8.53},
}


def demand(result):
    return {row["year"]: row["demand_mgal"] for row in result.tables["gasoline_demand"]}


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steo")
    import_downloads([save(folder / "download", steo(WHOLE))], folder / "out")
    return load_case("reference", folder / "out" / "scenario.toml")


def test_barrels_a_day_count_each_months_days(imported):
    result = imported(steo({"4atab": {"MGTCPUSX": [9, 10, *[9] * 10] * 2}}))
    assert demand(result) == pytest.approx({2027: (9 * 365 + 28) * 42, 2028: (9 * 366 + 29) * 42})


def test_volumes_keep_the_cases_shares(refreshed, reference):
    new, old = (case["gasoline_demand"]["demand_mgal"][3] for case in (refreshed, reference))
    assert new == pytest.approx(137_970 * old / old.sum())
    assert refreshed["obligated_fuel"]["diesel_mgal"][3] == pytest.approx(61_320 * 0.98)
    assert refreshed["obligated_fuel"]["petroleum_share"][3] == pytest.approx(0.89)


def test_drivers_buy_the_outlooks_gallons_at_the_outlooks_price(refreshed):
    assert project(refreshed)["gasoline_mgal"].sel(year=2027).sum() == pytest.approx(137_970)


def test_prices_are_nominal_and_in_the_models_units(refreshed, reference):
    level, fuels = reference.price_index[2027] / reference.price_index[2024], reference.labels["fuel"]
    assert refreshed["gasoline_prices"]["usd_per_gal"][3] * level == pytest.approx([2] * 9)
    diesel = refreshed["biomass_diesel"].columns["diesel_over_gasoline_usd_per_gal"]
    jet = refreshed["jet_plants"].columns["jet_over_gasoline_usd_per_gal"]
    assert [diesel[3, 0] * level, jet[3, 0] * level] == pytest.approx([0.6, 0.4])
    prices = refreshed["energy_prices"]["usd_per_mmbtu"][3] * level
    assert prices[3, fuels.index("natural_gas")] == pytest.approx(5)
    assert prices[2, fuels.index("electricity")] == pytest.approx(25)
    assert prices[:, fuels.index("motor_gasoline")].mean() == pytest.approx(3.3 / 0.12, rel=0.05)


def test_other_years_stay_and_sources_name_the_edition(refreshed, reference):
    for name, table in reference.tables.items():
        for column, old in table.columns.items():
            new = refreshed[name].columns[column]
            np.testing.assert_allclose(np.delete(new, [3, 4], 0), np.delete(old, [3, 4], 0), err_msg=name)
    cited = {source.table for source in refreshed.sources if "Outlook of May 2027" in source.reference}
    assert cited >= {"gasoline_demand", "gasoline_prices", "obligated_fuel", "energy_prices"}


def test_a_price_is_weighted_by_volume(imported):
    twice_in_january = [2, *[1] * 11] * 2
    sheets = {
        "2tab": {"MGWHUUS_$": DEARER_IN_JANUARY},
        "4atab": {"MGTCPUSX": twice_in_january},
        "7btab": {"ELICP_PAC": twice_in_january},
        "7ctab": {"ESICU_PAC": DEARER_IN_JANUARY},
    }
    result = imported(steo(sheets))
    assert result.tables["gasoline_prices"][0]["usd_per_gal"] == pytest.approx((5 * 62 + 2 * 334) / 396)
    # Sales of electricity are a month's, and not a day's.
    assert result.prices[2027, 9, "electricity"] == pytest.approx((5 * 2 + 2 * 11) / 13 / 0.3412)
    assert "Neither gasoline demand nor export prices will answer" in result.notes


def test_without_its_volume_a_price_is_weighted_by_days(imported):
    result = imported(steo({"2tab": {"MGWHUUS_$": DEARER_IN_JANUARY}}))
    assert result.tables["gasoline_prices"][0]["usd_per_gal"] == pytest.approx((5 * 31 + 2 * 334) / 365)
    assert "lacks all or part of MGTCPUSX" in result.warnings
    assert "It lacks MGTCPUSX of Table 4a, so the case's own figures stay" in result.warnings


@pytest.mark.parametrize("gap", [None, "-", 0])
def test_a_part_year_is_left_out(imported, gap):
    result = imported(steo({"4atab": {"MGTCPUSX": [*[9] * 23, gap]}}))
    assert list(demand(result)) == [2027]
    assert "Months of 2028 are blank or 0 in MGTCPUSX" in result.warnings


def test_observed_diesel_stays_and_years_outside_the_run_are_left(imported, reference):
    result = imported(steo(WHOLE, years=(2023, 2024, 2025, 2026)))
    old = reference["obligated_fuel"]["diesel_mgal"]
    assert result.cells("obligated_fuel", "diesel_mgal", "year") == pytest.approx(
        {(2024,): old[0], (2025,): old[1], (2026,): 61_320 * 0.98}
    )
    assert "2023, which reference does not run" in result.left


@pytest.mark.parametrize(("times", "warned"), [(1.01, False), (1.25, True)])
def test_a_jump_after_the_last_year_is_told(command, tmp_path, reference, times, warned):
    last, following = reference["gasoline_demand"]["demand_mgal"][3:5].sum(axis=1)
    file = save(tmp_path / "steo.xlsx", steo({"4atab": {"MGTCPUSX": times * last / 365 / 42}}, years=[2027]))
    outcome = command("import", file, "--out", tmp_path / "out")
    assert "The years after 2027, its last, which stay as in reference" in outcome.out
    jump = f"the change in gasoline demand is {following / last / times - 1:+.0%}"
    assert (jump in outcome.err, "In 2028, when" in outcome.err) == (warned, warned)


def test_a_workbook_that_was_rearranged_and_saved_again(imported):
    sheets = steo({"Mine": {"EOPRPUS": "not read", " mgtcpusx ": "9.0"}})
    sheets["Mine"] = [["My notes"], [], *([None, *row] for row in sheets["Mine"])]
    sheets["Mine"][5].append("Mean")
    assert demand(imported(sheets)) == pytest.approx({2027: 137_970, 2028: 138_348})


def test_years_may_be_merged_over_their_months(tmp_path):
    workbook = openpyxl.load_workbook(file := save(tmp_path / "steo.xlsx", steo(GASOLINE)))
    for cells in ("C3:N3", "O3:Z3"):
        workbook["4atab"].merge_cells(cells)
    workbook.save(file)
    (table,) = import_downloads([file], tmp_path / "out").tables
    assert [row["demand_mgal"] for row in table.rows] == pytest.approx([137_970, 138_348])


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (4, 3, "nine", "'nine' is not a number"),
        (2, 14, None, "A column of Jan has no year of its own"),
        (1, 1, "=Dates!D1", "The formula has no saved result"),
        (1, 1, "Short-Term Energy Outlook", "No sheet names its edition"),
        (4, 0, "OTHER", "none of the codes that the model uses"),
    ],
)
def test_a_damaged_sheet_is_refused(refusal, row, column, cell, message):
    sheets = steo(GASOLINE)
    sheets["4atab"][row][column] = cell
    assert message in refusal(sheets)


def test_what_is_ambiguous_or_of_no_use_is_refused(refusal):
    other = {"4dtab": {"MGTCPUSX": 8}}
    text = refusal(steo(GASOLINE | other))
    assert all(words in text for words in ("sheet 4dtab", "Jan 2027", "MGTCPUSX as 8, but row 5 of"))
    assert "several editions" in refusal(steo(GASOLINE) | steo(other, edition="June 2027"))
    assert "stack the scenarios" in refusal(steo(GASOLINE), steo(other, edition="June 2027"))
    assert "Import the whole monthly workbook" in refusal(as_text(steo(GASOLINE)["4atab"]))
    assert "2019, which reference does not run" in refusal(steo(GASOLINE, years=[2019]))
