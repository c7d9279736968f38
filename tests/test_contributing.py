"""CONTRIBUTING's recipes work as printed, and so do its rules for changing what is stored."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from checkout import check_out, replace_once
from markets import assert_equilibrium, case, instant, run
from numpy.testing import assert_allclose

import nems_ethanol as api
from nems_ethanol.cli.main import main
from nems_ethanol.model import accounts
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.supply import earnings

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests/stored/format-1"
STEP = re.compile(
    r"(?:(?P<verb>Save|Add) this [^\n]*`(?P<file>[^`]+)`:\n\n)?```\w+\n(?P<text>.*?)```"
    r"|^\| `(?P<old>\w+)` \| `(?P<new>\w+)` \| (?P<tables>[^\n]*)",
    re.DOTALL | re.MULTILINE,
)


def follow(heading, folder, run_command):
    section = (
        (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    )
    for step in STEP.finditer(section):
        if step["tables"]:
            for table in re.findall(r"`(\w+)`", step["tables"]):
                copy_rows(folder / f"mine/{table}.csv", step["old"], step["new"])
        elif step["verb"] == "Save":
            (folder / step["file"]).write_text(step["text"])
        elif step["file"] and step["file"].endswith("parts.py"):
            assert step["text"].count("\n") == 1
            replace_once(folder / step["file"], "\n)\n", f"\n{step['text']})\n")
        elif step["file"]:
            (folder / step["file"]).write_text((folder / step["file"]).read_text() + step["text"])
        else:
            for line in step["text"].splitlines():
                run_command(*shlex.split(line)[1:])


def copy_rows(path, old, new):
    lines = path.read_text().splitlines()
    copies = [re.sub(rf"(^|,){old},", rf"\1{new},", line) for line in lines if old in line.split(",")]
    path.write_text("\n".join([*lines, *copies]) + "\n")


@pytest.fixture(scope="module")
def sorghum(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sorghum")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        follow("Add a feedstock", folder, lambda *words: main(words) == 0 or pytest.fail(str(words)))
    return folder


def test_a_feedstock_is_data_alone(sorghum):
    results = api.read_results(sorghum / "outputs/sorghum")
    assert_equilibrium(results, case()["capacity"]["capacity_mgal"][0].sum())
    tables = api.result_tables(results)
    steps = tables["supply_curves"].query("feedstock == 'sorghum'")
    assert steps.year.min() == 2026 and steps.production_mgal.sum() > 1000
    # From 2035 a bushel makes 3.0957 gallons, and coproducts worth 0.2963 of its price and $0.2972.
    steps = steps.query("year >= 2035")
    assert_allclose(steps.feedstock_cost, 2.5 / 3.0957)
    assert_allclose(steps.coproduct_credit, (0.2963 * 2.5 + 0.2972) / 3.0957)
    bought = pd.read_csv(sorghum / "outputs/sorghum/priced_feedstocks.csv")
    bought = bought.query("year >= 2035 and priced_feedstock == 'sorghum'")
    assert bought.use_million_units.sum() == pytest.approx(steps.production_mgal.sum() / 3.0957)
    assert (results.corn_price <= run().corn_price + 1e-9).all() and results.corn_price[
        -1
    ] < run().corn_price[-1]


def test_it_counts_as_neither_corn_nor_cellulosic(sorghum):
    results = api.read_results(sorghum / "outputs/sorghum")
    made = results.technology_production_mgal.sum("division").groupby("technology_feedstock").sum()
    drawn = (results.rins_used_million - results.rins_generated_million).sel(category="D3", drop=True)
    for instrument, feedstock, bank in (("corn_cap", "corn", 0), ("rfs_cellulosic", "kernel_fibre", drawn)):
        counted = results.policy_volume_mgal.sel(instrument=instrument) - bank
        assert_allclose(counted, made.sel(technology_feedstock=feedstock), atol=1e-6)
    assert results.biomass_ethanol_use_tbtu.max() == 0
    assert_allclose(results.cellulosic_mgal, results.kernel_fibre_mgal)


def test_it_reaches_comparisons_exports_traces_and_ensembles(sorghum, tmp_path):
    results = api.read_results(sorghum / "outputs/sorghum")
    comparison = api.compare({"reference": run(), "sorghum": results})
    api.write_comparison(comparison, tmp_path / "comparison")
    assert {"feedstock_prices", "feedstocks.sorghum.supply"} <= set(
        comparison.tables()["input_changes"].input
    )
    for kind, words in (("iamc", "Ethanol|Sorghum"), ("nems", "sorghum_mill"), ("lp", "sorghum_mill")):
        api.export_results(results, tmp_path / kind, kind)
        assert words in (tmp_path / kind).read_text()
    # With a lead time, a curve can end short of the growth limit, at the plants that were ordered.
    mine = api.load_case(sorghum / "mine", overrides={"last_year": 2026, "foresight": "myopic"})
    short = instant(last_year=2026)
    most = [api.trace(each, 2026).summary.maximum_mgal[0] for each in (short, mine)]
    assert most[1] > most[0]
    ensemble = api.run_ensemble(short, draws=2, compare=mine, workers=1, out=tmp_path / "ensemble").results
    offered = mine["growth_limits"]["growth_mgal"][-1, :, -1].sum()
    assert_allclose(ensemble.compared_national_sorghum_supply_mgal.sel(year=2026), offered)
    assert ensemble.national_sorghum_supply_mgal.max() == 0


def test_a_technology_needs_only_its_section_and_its_rows(own_case):
    with (own_case / "case.toml").open("a") as settings:
        settings.write('[technologies.gasifier]\nfeedstock = "cellulosic"\nfirst_year = 2030\n')
    first_row = next(step for step in STEP.finditer((ROOT / "CONTRIBUTING.md").read_text()) if step["tables"])
    for table in re.findall(r"`(\w+)`", first_row["tables"]):
        copy_rows(own_case / f"{table}.csv", "cellulosic", "gasifier")
    cheaper = {"plant_costs.gasifier.capital_usd_per_annual_gal*": 0.8}
    results = api.project(api.load_case(own_case, ["cellulosic-mandate"], cheaper))
    added = results.added_mgal.sel(year=slice(2030, None)).sum(("year", "division"))
    assert added.sel(technology="gasifier") > 3000 and added.sel(technology="cellulosic") == 0


@pytest.fixture
def checkout(tmp_path):
    return check_out(tmp_path)


def test_its_table_of_terms_is_that_of_the_parts():
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").split("### Terms\n")[1].split("\n## ")[0]
    declared = [(name, *term) for part in PARTS for name, term in part.declared_terms.items()]
    assert re.findall(r"^\| `(\w+)` \| (.*) \| (.*) \| (.*) \|$", guide, re.MULTILINE) == declared


def test_every_term_is_read_by_some_part():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "nems_ethanol/model").rglob("*.py"))
    read = {
        *re.findall(r'(?:total\(|terms\(|_by_policies\(market, )\s*"(\w+)"', source),
        earnings.TERM,
        *accounts.part.declared_terms,
    }
    assert read == {name for part in PARTS for name in part.declared_terms}


def test_a_policy_is_one_file_and_one_line(checkout, tmp_path):
    shutil.copy(ROOT / "run_model.py", tmp_path)
    follow("Add a policy", tmp_path, lambda *words: checkout("run_model.py", *words))
    out = tmp_path / "outputs/minimum"
    limits = pd.read_csv(out / "limits.csv").query("limit == 'division_minimum'")
    pacific = limits.query("division == 9 and year >= 2030")
    # 2,500 million gallons is beyond the Pacific's blend wall, so the rest is bought out at 75 cents.
    assert_allclose(pacific.price, 0.75)
    assert_allclose(pacific.volume_mgal + pacific.buyout_mgal, 2500)
    assert limits.drop(pacific.index).price.max() == 0
    assert (pacific.volume_mgal.values > run().consumption_mgal.sel(division=9, year=slice(2030, None))).all()

    accounts = pd.read_csv(out / "accounts.csv")
    assert accounts.columns[-1] == "minimum_credits_musd"
    assert_allclose(
        accounts.query("division == 9 and year >= 2030").minimum_credits_musd, 0.75 * pacific.volume_mgal
    )
    # Gasoline's buyers also pay for other fuels' RINs, at the same rate in every division.
    late, demand = slice(2030, None), run().input_gasoline_demand__demand_mgal
    results = api.read_results(out).sel(year=late)
    paid = results.buyout_cost_musd - results.state_credits_musd
    for_rins = (paid / demand).sel(division=1) * demand.sel(division=9)
    assert_allclose(paid.sel(division=9) - for_rins, 0.75 * pacific.buyout_mgal.values)

    cells = re.findall(r"<td[^>]*>([^<]*)</td>", (out / "report.html").read_text(encoding="utf-8"))
    start = cells.index("Minimum of ethanol")
    row = ["Pacific", "2030-2050", "2,500 million gal/yr (assumed)", "2024 USD/gal", "0.750", "0.750"]
    assert cells[start + 1 : start + 7] == row


LATER_PART = """
from nems_ethanol.core.part import PRICE, VOLUME, Part
from nems_ethanol.core.schema import TableSpec, volume

part = Part(TableSpec("marine_demand", ("division",), (volume("marine_mgal"),), layout="list", optional=True))
part.publish("marine_mgal", VOLUME, value=lambda run: run["marine_demand"]["marine_mgal"].by("division"),
             table="balance", if_left_out=0.0)
"""
LATER_OUTPUT = (
    '\npart.publish("later_price", PRICE, value=lambda run: run.plant_gate_price, table="prices")\n'
)
LATER_USE = """
import sys
from pathlib import Path
import nems_ethanol as api

stored = Path(sys.argv[1])
then, case = api.read_results(stored / "runs/reference.nc"), api.load_case(stored / "cases/reference")
assert case.input_hash() == then.attrs["input_hash"]
api.write_results(then, "then")
api.write_results(api.project(case), "now")
dearer = api.load_case(stored / "cases/reference", overrides={"gasoline_prices.excise_usd_per_gal": 0.2})
assert dearer.input_hash() != case.input_hash()
api.write_comparison(api.compare({"then": then, "dearer": api.project(dearer)}), "comparison")
for kind in ("iamc", "xlsx", "nems", "lp"):
    api.export_results(api.read_results(stored / "short-run"), f"export.{kind}", kind)
api.read_ensemble(stored / "ensemble").results.to_netcdf("ensemble.nc")
"""


def test_a_release_with_a_new_table_column_and_outputs_reads_what_1_0_stored(checkout, tmp_path):
    package = tmp_path / "nems_ethanol"
    (package / "model/demand/marine.py").write_text(LATER_PART)
    replace_once(package / "model/parts.py", "\n)\n", '\n    "demand.marine",\n)\n')
    (package / "model/balances.py").write_text((package / "model/balances.py").read_text() + LATER_OUTPUT)
    price = '("division",), (BLENDSTOCK_PRICE,'
    excise = 'dollars("excise_usd_per_gal", "$/gal", 2, default=0.0),'
    replace_once(package / "model/demand/blends.py", price, price + excise)
    kept = 'VARIABLES = {\n    "later_price": Kept("Later price", PRICE),\n'
    replace_once(package / "results/ensemble/variables.py", "VARIABLES = {\n", kept)
    checkout("-c", LATER_USE, STORED)

    then, now = (pd.read_csv(tmp_path / f"{name}/prices.csv") for name in ("then", "now"))
    assert list(then) == list(now) and list(now)[:4] == [
        "year",
        "division",
        "plant_gate_price",
        "delivered_price",
    ]
    assert then.later_price.isna().all()
    assert_allclose(now.later_price, then.plant_gate_price, atol=1e-6)
    assert (pd.read_csv(tmp_path / "then/balance.csv").marine_mgal == 0).all()
    change = pd.read_csv(tmp_path / "comparison/input_changes.csv").squeeze()
    assert (change.input, change.base, change.value) == ("gasoline_prices.excise_usd_per_gal", 0, 0.2)
    ensemble = xr.load_dataset(tmp_path / "ensemble.nc")
    assert np.isnan(ensemble.national_later_price).all() and ensemble.later_price.dims[-1] == "division"

    # This release says what it lacks, and does not compare the later one's run as if it were whole.
    with pytest.raises(api.InputError, match=r"excise_usd_per_gal\. Upgrade"):
        api.compare({"now": run(), "later": api.read_results(tmp_path / "now")})
