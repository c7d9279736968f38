"""The AEO's tables, charts and workbooks."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from download_layouts import REFERENCE, aeo_chart, aeo_table, aeo_workbook, as_text

HIGH, EARLIER = ("HIGHPRICE", "High Oil Price"), ("AEO2023REF", "AEO2023 Reference case")
GAS = "IDAL_NA_NG"
TABLE = aeo_table(
    {
        (EARLIER, GAS): (7, 7),
        (HIGH, GAS): (6, 6.5),
        (REFERENCE, "RESD_NA_NG"): (11, 12),
        (REFERENCE, GAS): (4, 4.5),
        (REFERENCE, "IDAL_NA_OIC"): (0, 3),
        (REFERENCE, "TRN_NA_E85"): (30, 30),
    }
)
TABLE_PRICES = {(2030, 4, "natural_gas"): 4, (2031, 4, "natural_gas"): 4.5, (2031, 4, "coal"): 3}
GASOLINE = "Motor Gasoline: End-User Price: Wholesale Price 2024 $/gal"


def in_2030(case, table, column):
    return case[table][column][case.years.index(2030)]


def test_a_table_gives_the_real_industrial_prices_of_its_reference_case(imported):
    result = imported(TABLE)
    assert result.prices == TABLE_PRICES
    assert list(result.tables) == ["energy_prices"]
    assert {row["dollar_year"] for row in result.tables["energy_prices"]} == {2024}
    for words in ("division 4 in 2029-2030: coal", "aeo2023ref, highprice", "nominal", "never imported"):
        assert words in result.left
    assert "divisions 1-3, 5-9" in result.notes


def test_the_order_of_rows_and_columns_and_a_spreadsheets_saving_do_not_matter(imported):
    rows = list(csv.reader(TABLE.splitlines()))
    turned = [*rows[:4], *(row[::-1] for row in [rows[4], *rows[:4:-1]])]
    european = [[cell.replace(".", ",") if cell[:1].isdigit() else cell for cell in row] for row in turned]
    for content in (as_text(turned), as_text(european, ";"), turned):
        assert imported(content).prices == TABLE_PRICES


def test_a_code_comes_before_a_name_and_a_name_serves_without_one(imported):
    assert imported(TABLE.replace("Residential: Natural", "Industrial: Natural")).prices == TABLE_PRICES
    rows = list(csv.reader(TABLE.replace("region=1-4", "region=1-9").splitlines()))
    for number, row in enumerate(rows[6:]):
        row[2] = f"3-AEO2025.{number}.{row[2].split('.')[2].lower()}-d032025a"
    assert imported(as_text(rows)).prices[2031, 9, "natural_gas"] == 4.5


def test_nominal_prices_alone_are_marked_so(imported):
    result = imported("\n".join(line for line in TABLE.split("\n") if "_REAL_" not in line))
    assert result.prices[2030, 4, "natural_gas"] == 8
    assert {row["dollar_year"] for row in result.tables["energy_prices"]} == {"nominal"}


@pytest.mark.parametrize("name", ["highprice", "HIGHPRICE", "high oil price"])
def test_a_case_is_chosen_by_code_or_title(imported, name):
    assert imported(TABLE, aeo_case=name).prices[2030, 4, "natural_gas"] == 6


def test_a_later_edition_brings_its_own_dollars_and_reference_case(imported):
    prices = {
        (("AEO2025REF", "AEO2025 Reference case"), GAS): (4, 4),
        (("HM2026", "High Growth"), GAS): (6, 6),
    }
    prices[("CB2026", "Counterfactual Baseline case"), GAS] = 5, 5
    row = imported(aeo_table(prices, "PCF", 2026)).tables["energy_prices"][0]
    assert (row["division"], row["usd_per_mmbtu"], row["dollar_year"]) == (9, 5, 2025)
    assert row["source"] == "Published: EIA AEO2026 Counterfactual Baseline case, Table 3"


def test_a_national_price_keeps_the_divisions_ratios_and_yields_to_a_divisions_own(imported, reference):
    # AEO2025's own national price in 2030 is 4.157, so twice that doubles each of the case's divisions.
    national = aeo_table({(REFERENCE, GAS): (2 * 4.157, 5)}, "NA", number="1-0")
    prices = imported(national, TABLE).prices
    old = in_2030(reference, "energy_prices", "usd_per_mmbtu")[
        :, reference.labels["fuel"].index("natural_gas")
    ]
    expected = [4 if division == 4 else 2 * price for division, price in enumerate(old, 1)]
    assert [prices[2030, division, "natural_gas"] for division in range(1, 10)] == pytest.approx(
        expected, 2e-3
    )


def test_retail_gasoline_moves_the_wholesale_price_and_leaves_diesel_where_it_was(imported, reference):
    fuels = in_2030(reference, "energy_prices", "usd_per_mmbtu")[3]
    retail, distillate = (
        fuels[reference.labels["fuel"].index(fuel)] for fuel in ("motor_gasoline", "distillate")
    )
    prices = {(HIGH, "TRN_NA_MGS"): (retail + 10, 0), (HIGH, "IDAL_NA_DFO"): (distillate, 0)}
    result, rise = imported(aeo_table(prices)), 10 * 0.12  # A gallon holds about 0.12 MMBtu.
    wholesale = result.cells("gasoline_prices", "usd_per_gal", "year", "division")
    # AEO2025's 2.930 at the nation's pumps, less a margin of 0.825 in 2022's dollars. The case has 1.9577.
    before = 2.930 - 0.825 * 1.0627
    assert wholesale == {(2030, 4): pytest.approx(before + rise, abs=0.01)}
    rise = wholesale[2030, 4] - 1.9577
    jet = result.cells("jet_plants", "jet_over_gasoline_usd_per_gal", "year", "division")
    old_jet = in_2030(reference, "jet_plants", "jet_over_gasoline_usd_per_gal")[0]
    assert jet == {(2030, 4): pytest.approx(old_jet - rise, abs=0.005)}
    demand = in_2030(reference, "gasoline_demand", "demand_mgal")
    diesel = result.cells("biomass_diesel", "diesel_over_gasoline_usd_per_gal", "year")
    assert diesel == {(2030,): pytest.approx(0.404 - rise * demand[3] / demand.sum(), abs=0.001)}


def test_a_chart_gives_wholesale_prices_and_not_those_at_the_pump(imported):
    columns = {
        "Motor Gasoline: End-User Price 2024 $/gal": (3.5, 3.6),
        GASOLINE: (2.5, 2.6),
        "Diesel: End-User Price: Wholesale Price 2024 $/gal": (2.8, 2.7),
    }
    result = imported(aeo_chart(columns))
    assert result.cells("gasoline_prices", "usd_per_gal", "year") == {(2030,): 2.5, (2031,): 2.6}
    gaps = result.cells("biomass_diesel", "diesel_over_gasoline_usd_per_gal", "year")
    assert gaps == pytest.approx({(2030,): 0.3, (2031,): 0.1})
    assert "jet_over_gasoline_usd_per_gal stays" in result.notes
    assert "lacks 2029" in imported(aeo_chart(columns).removesuffix("2029,,,\n")).warnings


def test_a_national_wholesale_price_keeps_a_cases_gaps_between_divisions(imported, reference):
    table = reference["gasoline_prices"]
    dearer_pacific = table.columns["usd_per_gal"] + 0.5 * (np.arange(1, 10) == 9)
    case = reference.with_table(replace(table, columns={"usd_per_gal": dearer_pacific}))
    cells = imported(aeo_chart({GASOLINE: (2.5, 2.6)}), case=case).cells(
        "gasoline_prices", "usd_per_gal", "year", "division"
    )
    prices = [cells[2030, division] for division in range(1, 10)]
    assert prices[8] - prices[0] == pytest.approx(0.5)
    assert np.average(prices, weights=in_2030(case, "gasoline_demand", "demand_mgal")) == pytest.approx(2.5)


def test_a_chart_of_several_cases_has_the_series_in_its_title(imported):
    columns = {"High Oil Price 2024 $/MMBtu": (6, 6), "Reference case 2024 $/MMBtu": (4, 4)}
    chart = aeo_chart(
        columns, "Energy Prices: Industrial: Natural Gas (Region Mountain)", "highprice~ref2025"
    )
    assert imported(chart, TABLE).prices[2030, 8, "natural_gas"] == 4
    assert imported(chart, aeo_case="High Oil Price").prices[2030, 8, "natural_gas"] == 6


@pytest.mark.parametrize("years_on_top", [False, True])
def test_table_12_is_read_by_its_codes_and_turned_from_gallons(imported, years_on_top):
    rows = [
        ["PPP000:nom_I_LiquefiedP", "   Propane", 9, 9, 0.1],
        ["PPP000:da_LiquefiedPetr", "   Propane", 3, 3, 0.1],
        ["PPP000:fa_LiquefiedPetr", "   Propane", 1.83, 1.83, 0.1],
        ["PPP000:pr_EthanolWhole", "   Ethanol Wholesale Price", 1, 1, 0.1],
    ]
    result = imported(aeo_workbook(rows, "2022 dollars per gallon", years_on_top))
    # A gallon of propane holds 0.0915 MMBtu, and the case has one price for all divisions.
    expected = {(year, division, "propane"): 20 for year in (2030, 2031) for division in range(1, 10)}
    assert result.prices == pytest.approx(expected, rel=1e-3)
    assert {row["dollar_year"] for row in result.tables["energy_prices"]} == {2022}
    assert "AEO2025 High Oil Price, Table 12" in result.tables["energy_prices"][0]["source"]


def test_table_3s_workbook_is_read_by_sector_and_name(imported, refusal):
    rows = [
        [None, "West North Central"],
        [None, " Commercial"],
        ["PRC004:ca_NaturalGas", "   Natural Gas", 9, 9],
        [None, " Industrial 1/"],
        ["PRC004:da_NaturalGas", "   Natural Gas 2/", 4, 5],
        [None, "Prices in Nominal Dollars"],
        [None, " Industrial 1/"],
        ["PRC004:ja_NaturalGas", "   Natural Gas 2/", 8, 10],
    ]
    unit = "2024 dollars per million Btu"
    assert imported(aeo_workbook(rows, unit)).prices == {
        (2030, 4, "natural_gas"): 4,
        (2031, 4, "natural_gas"): 5,
    }
    assert "several sectors" in refusal(aeo_workbook([rows[0], rows[3], rows[2], rows[4]], unit))
    assert "does not name that Census Division" in refusal(aeo_workbook(rows[1:], unit))


@pytest.mark.parametrize(
    ("contents", "aeo_case", "words"),
    [
        (
            [TABLE],
            "lowprice",
            "one of: aeo2023ref (AEO2023 Reference case), highprice (High Oil Price), ref2025",
        ),
        ([aeo_table({(EARLIER, GAS): (7, 7), (HIGH, GAS): (6, 6)})], None, "none is plainly its reference"),
        ([TABLE, aeo_table({(HIGH, GAS): (6, 6)}, "ENC")], None, "It is AEO2025 highprice, but"),
        ([TABLE, aeo_table({(REFERENCE, GAS): (4, 5)})], None, "natural_gas for division 4 in 2031 as 5 in"),
        (
            [TABLE[: TABLE.rindex(",30")]],
            None,
            "row 18: This is a table from EIA's AEO data browser. The row has",
        ),
        ([TABLE + TABLE], None, "follows within it"),
        ([TABLE.replace("2024 $/MMBtu", "2024 cents/kWh")], None, "'2024 cents/kWh' is not known"),
        ([aeo_table({(REFERENCE, GAS): (4, 5)}, "TRE", number="5-1")], None, "a region that the model has"),
        (
            [aeo_chart({"Transportation: Motor Gasoline MMb/d": (8, 8)})],
            None,
            "no series that the model uses",
        ),
        ([aeo_workbook([["PPP000:fa_LiquefiedPetr", "Propane", 1, 1]], "dollars")], None, "one dollar year"),
    ],
    ids=range(10),
)
def test_what_is_in_doubt_is_refused(refusal, contents, aeo_case, words):
    assert words in refusal(*contents, aeo_case=aeo_case)


def test_a_second_copy_is_harmless_and_a_second_edition_draws_a_warning(imported):
    assert imported(TABLE, TABLE).prices == TABLE_PRICES
    earlier = aeo_table({(("REF2023", "Reference case"), GAS): (6, 6)}, "ENC", 2023)
    assert "editions are mixed" in imported(TABLE, earlier).warnings
