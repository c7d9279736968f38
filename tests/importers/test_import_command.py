"""The command: what it writes loads on the case, and a refusal writes nothing."""

import tomllib

import pytest
from download_layouts import (
    REFERENCE,
    aeo_chart,
    aeo_table,
    aeo_workbook,
    capacity_survey,
    save,
    seds,
    wodsupp,
)

from nems_ethanol import load_case
from nems_ethanol.files import downloads
from nems_ethanol.files.downloads import recognise_download

CONTENTS = {
    downloads.AEO_TABLE: aeo_table({(REFERENCE, "IDAL_NA_NG"): (4, 5)}),
    downloads.AEO_CHART: aeo_chart({"Motor Gasoline: End-User Price: Wholesale Price 2022 $/gal": (2, 2)}),
    downloads.FRED: "observation_date,GDPCTPI\n2022-01-01,100\n2023-01-01,105\n2024-01-01,110\n",
    downloads.PLANT_CAPACITY: capacity_survey(),
    downloads.SEDS: seds({(state, "NGICD"): (4, 5) for state in ("NJ", "NY", "PA")}),
    downloads.NEMS_BIOMASS: wodsupp(),
}


def test_downloads_of_every_kind_make_one_scenario(command, tmp_path, reference):
    files = [save(tmp_path / f"file{number}.dat", each) for number, each in enumerate(CONTENTS.values())]
    outcome = command("import", *files, "--out", tmp_path / "out", "--json")
    assert [each["kind"] for each in outcome.json["files"]] == list(CONTENTS)
    case = load_case("reference", outcome.json["scenario"])
    year, gas = case.years.index(2030), case.labels["fuel"].index("natural_gas")
    prices, old = (each["energy_prices"]["usd_per_mmbtu"] for each in (case, reference))
    assert prices[year, 3, gas] == 4
    assert (prices != old).sum() == 2
    assert case["gasoline_prices"]["usd_per_gal"][year] == pytest.approx([2 * 110 / 100] * 9)
    assert case.inflation[1:] == pytest.approx(reference.inflation[1:])
    assert case["capacity"]["capacity_mgal"][0].sum() == pytest.approx(15055.5)
    in_2050 = dict(
        zip(case["biomass_supply"].items, case["biomass_supply"]["cumulative_tbtu"][-1], strict=True)
    )
    assert [offered for item, offered in in_2050.items() if item[:2] == (4, "crop_residue")] == [21, 42]
    assert (4, "private_forest_residue", 1) in in_2050
    assert "unstated" not in {source.kind for source in case.sources}


def test_it_prints_what_it_took_and_left_and_keeps_text_as_text(command, tmp_path):
    title = '=Our "own" \\ case'
    rows = aeo_workbook([["PPP000:fa_LiquefiedPetr", "Propane", 1, 0]])
    rows[2][5] = f" {title}"
    outcome = command("import", save(tmp_path / "table.xlsx", rows), "--out", tmp_path / "out")
    assert f"Took: AEO2025 {title}, the nation, 2030, 2024 $/gal: propane." in outcome.out
    assert "Left: No price (blank or 0) for the nation in 2031: propane." in outcome.out
    scenario = tomllib.loads((tmp_path / "out" / "scenario.toml").read_text(encoding="utf-8"))
    assert scenario["change"][0]["source"].startswith(f"Derived: EIA AEO2025 {title}, Table 12")


def test_a_refusal_says_what_was_recognised_and_writes_nothing(command, tmp_path):
    files = save(tmp_path / "a.csv", CONTENTS[downloads.FRED]), save(tmp_path / "b.csv", '{"data": []}')
    outcome = command("import", *files, "--out", tmp_path / "out")
    assert outcome.status == 2
    assert "b.csv: This is not a download that is known: it is JSON" in outcome.err
    assert "a.csv is a FRED series" in outcome.err
    assert sorted(tmp_path.iterdir()) == list(files)


def test_figures_that_the_case_refuses_are_not_written(command, tmp_path):
    file = save(tmp_path / "a.csv", aeo_table({(REFERENCE, "IDAL_NA_NG"): (-4, 5)}))
    outcome = command("import", file, "--out", tmp_path / "out")
    assert (outcome.status, "do not fit the case" in outcome.err) == (2, True)
    assert list(tmp_path.iterdir()) == [file]


def test_the_size_limits_apply(refusal, monkeypatch):
    monkeypatch.setattr("nems_ethanol.files.tables.grid.MAXIMUM_ROWS", 6)
    for kind in (downloads.AEO_TABLE, downloads.PLANT_CAPACITY, downloads.NEMS_BIOMASS):
        assert "more than 6 rows" in refusal(CONTENTS[kind])


def test_an_aeo_case_needs_an_aeo_file(refusal):
    assert "None of the files is from the AEO" in refusal(CONTENTS[downloads.FRED], aeo_case="highprice")


def test_other_files_are_not_taken_for_downloads(tmp_path):
    others = [
        "",
        "date,usd_per_bu\n2024-01-01,4\n",
        "Year,usd_per_gal\n2030,2\n",
        "PK\x03\x04cut",
        "a\0b\0\0",
        [["State"]],
    ]
    assert [recognise_download(save(tmp_path / "file", each)) for each in others] == [None] * len(others)
    assert recognise_download(tmp_path) is recognise_download(tmp_path / "absent") is None
    workbook = aeo_workbook([["PPP000:fa_LiquefiedPetr", "Propane", 1, 1]])
    assert recognise_download(save(tmp_path / "file", workbook)) == downloads.AEO_WORKBOOK
