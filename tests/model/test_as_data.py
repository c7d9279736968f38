"""Feedstocks and mandates are data, and a part whose tables are left out adds nothing."""

import pyomo.environ as pyo
import pytest
from markets import assert_equilibrium, changed
from numpy.testing import assert_allclose
from small_case import SETTINGS, TABLES, write_small_case

import nems_ethanol as api
from nems_ethanol import InputError, load_case, project, result_tables

FEEDSTOCKS = """
[feedstocks]
corn = { supply = "corn_market", unit = "bushel" }
cellulosic = { supply = "biomass_supply", unit = "dry_short_ton" }
"""
NO_MANDATES = SETTINGS.replace("format_version = 1", "format_version = 2") + FEEDSTOCKS
OPTIONAL = ("mandates", "credits", "clean_fuel_credit", "carbon_price", "trade")


@pytest.fixture
def bare(tmp_path):
    return write_small_case(tmp_path / "bare", NO_MANDATES, **dict.fromkeys(OPTIONAL))


def test_no_result_depends_on_the_names_or_order_of_feedstocks_and_mandates(tmp_path):
    settings = """
    format_version = 2
    first_year = 2030
    last_year = 2030
    dollar_year = 2030
    biomass.eligible = ["stover"]
    feedstocks.straw = { supply = "biomass_supply", unit = "dry_short_ton" }
    feedstocks.maize = { supply = "corn_market", unit = "bushel" }
    mandate_scopes.second = { counts = "production", feedstocks = ["straw"] }
    mandate_scopes.first = { counts = "consumption" }
    technologies.cheap_mill = { feedstock = "maize" }
    technologies.dear_mill = { feedstock = "maize", first_year = 2030 }
    technologies.cellulosic = { feedstock = "straw" }
    """
    names = {"corn": "maize", "cellulosic": "straw", "rfs_total": "first", "rfs_cellulosic": "second"}
    tables = {
        table: [
            TABLES[table][0],
            *(f"{names[row.split(',')[0]]},{row.split(',', 1)[1]}" for row in TABLES[table][1:]),
        ]
        for table in ("growth_limits", "credits", "mandates")
    }
    usual = project(load_case(write_small_case(tmp_path / "usual")))
    renamed = project(load_case(write_small_case(tmp_path / "renamed", settings, **tables)))
    comparison = api.compare({"usual": usual, "renamed": renamed})
    # A limit's price goes by the limit's name.
    differences = comparison.tables()["differences"].query("not variable.str.endswith('_shadow_price')")
    assert differences.difference.abs().max() < 1e-9
    api.write_results(renamed, tmp_path / "run")


def test_a_third_mandate_counts_its_own_feedstocks(tmp_path):
    # Plants make 1,320 million gallons from corn. A mandate of 1,400 needs 80 more, which displace imports
    # that cost 1.66 at the Coast, where a dear mill's gallon costs 1.82. So its premium is 16 cents.
    scope = '[mandate_scopes.from_corn]\ncounts = "production"\nfeedstocks = ["corn"]'
    mandates = [*TABLES["mandates"], "from_corn,1400,0,2"]
    folder = write_small_case(tmp_path, SETTINGS + scope, mandates=mandates)
    results = project(load_case(folder))
    policy = result_tables(results)["policy"].set_index("instrument")
    assert_allclose(
        policy.loc["from_corn", ["volume_mgal", "buyout_mgal", "price"]], [1_400, 0, 0.16], atol=1e-6
    )
    assert_allclose(policy.loc["rfs_cellulosic", ["volume_mgal", "price"]], [40, 1])
    assert_allclose(results.imports_mgal.sum(), 20)
    assert_allclose(results.feedstock_premium.sel(feedstock=["corn", "cellulosic"]), [[0.16, 1]])
    assert_equilibrium(results, 2_040)


def test_a_case_without_its_optional_tables_has_no_trace_of_their_parts(bare, tmp_path, command):
    seen = []
    results = project(
        load_case(bare),
        customise=lambda model, _: seen.extend(model.component_map((pyo.Var, pyo.Constraint))),
    )
    assert "production" in seen and not {"imports", "exports", "buyout", "mandate"} & set(seen)
    # A gallon of E10 saves 0.068 gallons of blendstock, worth 17 cents, and holds a tenth of a gallon of
    # ethanol. So it is blended at up to 1.70. The cheap mill's 1,000 million gallons cost 1.60, which pays
    # in the Belt and by rail to the Coast, but not by ship.
    assert_allclose(results.consumption_mgal.sel(division=2), 210)
    assert_allclose(results.plant_gate_price.sel(division=2), 1.6)
    for name in ("imports_mgal", "exports_mgal", "rin_price", "treasury_cost_musd", "buyout_cost_musd"):
        assert abs(results[name]).max() == 0
    assert result_tables(results)["policy"].instrument.tolist() == ["corn_cap", "corn_build_rate"]

    api.write_results(results, tmp_path / "run")
    for kind in ("iamc", "xlsx", "nems", "lp"):
        api.export_results(api.read_results(tmp_path / "run"), tmp_path / kind, kind)
    assert api.trace(load_case(bare)).curves.query("division == 2").price.iloc[0] == pytest.approx(1.63)
    whole = project(load_case(write_small_case(tmp_path / "whole")))
    for runs in ((results, whole), (whole, results)):
        changes = api.compare(dict(zip("ab", runs, strict=True))).tables()["input_changes"].input
        assert set(OPTIONAL) <= {name.split(".")[0] for name in changes}
    left_out = command("check", bare).out.split("optional tables:")[1]
    assert set(OPTIONAL) - {"mandates"} <= set(left_out.replace(",", " ").replace(".", " ").split())


def test_a_change_to_a_table_that_is_left_out_starts_from_its_defaults(bare, tmp_path):
    kept = write_small_case(
        tmp_path / "kept", NO_MANDATES, **dict.fromkeys(("mandates", "credits", "clean_fuel_credit"))
    )
    rows = [
        {
            "direction": direction,
            "division": 1,
            "step": 1,
            "quantity_mgal": quantity,
            "usd_per_gal": price,
            "tariff_usd_per_gal": tariff,
        }
        for direction, quantity, price, tariff in (("import", 100, 1.5, 0.2), ("export", 200, 2.5, 0.05))
    ]
    added = changed(load_case(bare), {"carbon_price": 20}, {"table": "trade", "rows": rows})
    assert added.input_hash() == load_case(kept).input_hash()


@pytest.mark.parametrize(
    "key", ["clean_fuel_credit.usd_per_gal", "trade.quantity_mgal*", "mandates.volume_mgal"]
)
def test_one_that_has_no_defaults_must_be_given_rows(bare, key):
    with pytest.raises(InputError, match=r"The case has no \w+ table\. Give its rows"):
        load_case(bare, overrides={key: 1})


SORGHUM = '[feedstocks.sorghum]\nsupply = "feedstock_prices"\nunit = "bushel"\n'


@pytest.mark.parametrize(
    ("settings", "tables", "words"),
    [
        (SETTINGS, {"mandates": None}, r"mandates\.csv: The table is missing"),
        (NO_MANDATES, {}, "'rfs_total' is not a known instrument. Declare it in case.toml"),
        (
            SETTINGS,
            {"feedstock_prices": ["$feedstock,usd_per_unit", "corn,4"]},
            "'corn' is not a known feedstock",
        ),
        (SETTINGS, {"credits": ["$feedstock", "corn", "cellulosic"]}, "hold no values"),
        (SETTINGS + SORGHUM, {}, "No technology uses sorghum"),
        (SETTINGS + SORGHUM.replace("feedstock_prices", "corn_market"), {}, "Exactly one feedstock has"),
        (SETTINGS + SORGHUM.replace("sorghum", '"grain/sorghum"'), {}, "lower-case letters"),
        (SETTINGS.replace('"corn" }', '"con" }'), {}, "cheap_mill names 'con'.* Did you mean 'corn'"),
        (SETTINGS + '[mandate_scopes.more]\ncounts = "production"', {}, "lists its feedstocks"),
        (
            SETTINGS + '[mandate_scopes.more]\ncounts = "production"\nfeedstocks = ["rye"]',
            {},
            "more names 'rye'",
        ),
        (SETTINGS + '[mandate_scopes.more]\ncounts = "consumption"', {}, "no rows for instrument more"),
        (
            SETTINGS + '[mandate_scopes.corn_cap]\ncounts = "consumption"',
            {"mandates": [*TABLES["mandates"], "corn_cap,0,0,1"]},
            "Two limits are called 'corn_cap'",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_faulty_declaration_is_refused(tmp_path, settings, tables, words):
    with pytest.raises(InputError, match=words):
        project(load_case(write_small_case(tmp_path, settings, **tables)))
