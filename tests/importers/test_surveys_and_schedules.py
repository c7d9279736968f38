"""EIA's plant survey and SEDS prices, and NEMS's biomass schedules."""

import pytest
from download_layouts import as_text, capacity_survey, save, seds, wodsupp
from markets import case
from state_case import cells

from nems_ethanol import load_case

SURVEY, SCHEDULES = capacity_survey(), wodsupp()
GAS = {
    **{(state, "NGICD"): (9, 9) for state in ("NJ", "US", "IA")},
    ("NY", "NGICD"): (7, 0),
    ("PA", "NGICD"): (4, 5),
    **{(state, "NGICD"): (0, 0) for state in ("ME", "NH", "RI", "VT")},
    ("CT", "NGICD"): (6, 0),
    ("MA", "NGICD"): (8, ""),
    ("NY", "NGRCD"): (15, 15),
}


@pytest.mark.parametrize(
    "content",
    [SURVEY, as_text([row[::-1] if len(row) > 1 else row for row in SURVEY])],
    ids=["workbook", "text"],
)
def test_plants_are_summed_by_division_in_the_cases_mix_of_mills(imported, content):
    result = imported(content)
    capacity = result.cells("capacity", "capacity_mgal", "division", "technology", "vintage")
    assert sum(capacity.values()) == pytest.approx(15055.5)
    # A tenth of the case's Midwest is wet mills, and it has no plants in the South Atlantic.
    assert capacity[3, "wet_mill", 2023] == pytest.approx(500, rel=1e-4)
    assert capacity[4, "wet_mill", 2023] == pytest.approx(1000.55, rel=1e-4)
    assert capacity[5, "dry_mill", 2023] == 50
    assert not result.warnings


def test_the_survey_is_read_into_the_register_and_runs_on_both_cases(command, tmp_path):
    survey = [row.copy() for row in SURVEY]
    survey[5][1:3], survey[6][1:3] = ("ADM ", "Decatur"), ("A new owner", "Hennepin")
    command("import", save(tmp_path / "survey", survey), "--case", "states", "--out", tmp_path / "out")
    states, reference = (load_case(name, tmp_path / "out/scenario.toml") for name in ("states", "reference"))
    assert cells(states, "plants", "capacity_mgal") == {
        ("ADM, Decatur", 117, "wet_mill"): 4000,
        ("A new owner, Hennepin", 117, "dry_mill"): 1000,
        ("First, Camilla", 113, "dry_mill"): 50,
        ("Fourth, Ames", 119, "dry_mill"): 10000,
        ("Fifth, Boone", 119, "dry_mill"): 5.5,
    }
    assert cells(states, "plants", "emissions_kg_per_gal")["A new owner, Hennepin", 117, "dry_mill"] == 1.263
    assert cells(states, "capacity", "capacity_mgal")[117, "wet_mill", 2023] == 4000
    assert "plants" not in reference.tables
    assert reference["capacity"]["capacity_mgal"][0].sum() == pytest.approx(15055.5)


def test_prices_are_imported_alike_for_states(imported):
    by_state, by_division = (imported(seds(GAS), case=case(name)) for name in ("states", "reference"))
    assert by_state.prices == by_division.prices


def test_a_later_survey_says_how_to_start_from_it(imported):
    result = imported(capacity_survey(2026))
    assert "--set first_year=2026" in result.warnings
    assert {row["vintage"] for row in result.tables["capacity"]} == {2023}


def test_states_are_weighted_by_their_plants_and_no_price_is_not_zero(imported):
    result = imported(seds(GAS))
    # New York has 62 million gallons and Pennsylvania 128. New Jersey and New England have none.
    expected = {(2018, 1): 7, (2018, 2): (7 * 62 + 4 * 128) / 190, (2019, 2): 5}
    assert result.prices == pytest.approx({(*key, "natural_gas"): price for key, price in expected.items()})
    assert {row["dollar_year"] for row in result.tables["energy_prices"]} == {"nominal"}
    assert "division 1 in 2019" in result.left
    assert "Division 4 is left out, as there are no rows for KS" in result.warnings


def test_seds_may_have_a_row_for_each_year(imported):
    rows = [
        [code, state, 2018 + step, price]
        for (state, code), pair in GAS.items()
        for step, price in enumerate(pair)
    ]
    assert (
        imported(as_text([["MSN", "StateCode", "Year", "Data"], *rows])).prices == imported(seds(GAS)).prices
    )


def test_coal_regions_are_summed_to_a_rising_schedule(imported):
    result = imported(SCHEDULES)
    cells = result.cells("biomass_supply", "cumulative_tbtu", "year", "division", "usd_per_mmbtu")
    of_2030 = {key[1:]: quantity for key, quantity in cells.items() if key[0] == 2030 and key[1] in (4, 5, 9)}
    assert of_2030 == {(4, 1): 10 + 11, (4, 2): 42, (5, 1): 3 + 4 + 5, (5, 2): 24, (9, 1): 16}
    assert {year for year, _, _ in cells} == {2029, 2030, 2031}
    assert {(row["resource"], row["dollar_year"]) for row in result.tables["biomass_supply"]} == {
        ("crop_residue", 1987)
    }
    assert "no private_forest_residue" in result.warnings


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ([SURVEY[:8]], "lacks its plants or its U.S. Total"),
        ([SURVEY[:6] + SURVEY[7:]], "gives 15,006 million gallons, but its plants come to 14,006"),
        ([[*SURVEY[:4], SURVEY[6], *SURVEY[4:6], *SURVEY[7:]]], "gives 50 million gallons"),
        ([[["U.S. Biodiesel Plant Production Capacity, 2024"], *SURVEY[1:]]], "its plants make ethanol"),
        ([as_text(SURVEY).replace("Iowa", "Ontario")], "'Ontario' is not a state"),
        ([SURVEY, capacity_survey(2025)], "gives a different one"),
        ([seds({("IA", "NGICB"): (400, 400)})], "Its series are: NGICB"),
        ([seds(GAS) + "2019F,PA,NGICD,4,6\n"], "two prices for PA in 2019"),
        ([seds(GAS).replace(",4,5", ",4,five")], "row 6, column 2019"),
        ([SCHEDULES[: SCHEDULES.index("%AGSUP2031")]], "AGSUP lacks 2031"),
        ([SCHEDULES[: SCHEDULES.rindex("  6.000")]], "4 steps of 5"),
        ([SCHEDULES[:-20]], "lacks a price and 16 quantities"),
        ([SCHEDULES.replace("$1987", "")], "one dollar year"),
    ],
    ids=range(13),
)
def test_what_is_in_doubt_is_refused(refusal, contents, words):
    assert words in refusal(*contents)
