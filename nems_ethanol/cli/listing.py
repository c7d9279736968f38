"""`list CASE`: a case's tables, columns and settings, from which a key of `--set` is made."""

import textwrap
from typing import TYPE_CHECKING, Any

from nems_ethanol.cli.printing import LINE_WIDTH, print_json, print_table, say
from nems_ethanol.errors import InputError, Problem, suggest

if TYPE_CHECKING:
    from nems_ethanol.core.case import Case

_YEARS = {"each": ["each year"], "interpolated": ["any years"], "none": []}
# What each table is for, and what its columns' names and units leave unsaid.
ABOUT = {
    "biomass_density": (
        "What sets a biomass plant's size and haul. With tons_per_square_mile at 0, it is not sized."
    ),
    "biomass_diesel": (
        "The plants that make biomass-based diesel, and their fuel. Conversion has a variable and a full "
        "cost, and costs beyond_capacity_usd_per_gal more at twice capacity. energy_ratio is to petroleum "
        "diesel, whose intensity is diesel_kg_per_mmbtu."
    ),
    "biomass_diesel_credit": (
        "The credit for biomass-based diesel: what was paid in the end, whether it was in force during the "
        "year (0 to 1), and the chance that a lapsed one is restored."
    ),
    "biomass_floors": "Floors under the price of biomass, by step.",
    "biomass_market": "Other uses of biomass. If fixed_usd_per_mmbtu is above 0, every step pays it.",
    "biomass_supply": "The biomass that is offered at each delivered price. Its file needs no step column.",
    "blend_credits": "What a state pays its retailers for a gallon of a blend.",
    "blend_limits": "A blend's share of the pool's energy. minimum_share is for the ethanol-free blend only.",
    "blend_steps": "The discount below energy parity that it takes to sell each share of a blend's reach.",
    "blends": "The blends. octane_credit_share is the part of blendstock's price that a gallon of one saves.",
    "capacity": "The plants that stand at the start.",
    "capture_credit": (
        "45Q. A listed plant earns nothing if its vintage is before first_vintage, and else older_share of "
        "the amount if it is before first_full_vintage."
    ),
    "capture_plants": "Ethanol capacity that captures CO2 from its vintage on, without the run choosing it.",
    "capture_sites": (
        "Where CO2 can be stored, under any name, and at what cost. reach_mgal of ethanol can use a site. "
        "Its power emits emitted_share of each tonne, and return_percent is real."
    ),
    "carbon_intensity": (
        "Ethanol's life-cycle emissions, on lower heating value. The total includes land use."
    ),
    "carbon_price": "A price on the emissions of ethanol and of blendstock.",
    "clean_fuel_credit": (
        "45Z. land_use_counted is from 0 to 1. The emissions factor is rounded to factor_step. With "
        "index_lag_years at 1, the amount is indexed on the year before, to a cent."
    ),
    "clean_fuel_standards": (
        "The states' standards for gasoline, and the price of their credits. crop_adder_g_per_mj is for "
        "imports and for ethanol with land use change. capture_counted is from 0 to 1."
    ),
    "constants": "Heat contents and carbon intensities, each in the unit that its name gives.",
    "coproducts": (
        "The coproducts of a unit of feedstock, be it a bushel or a dry short ton, are worth "
        "share_of_corn_price of its price plus usd_per_bu."
    ),
    "corn_basis": "How far a division's corn price is above the nation's.",
    "corn_limits": "The cap on corn ethanol, and the most corn capacity that can be built in a year.",
    "corn_market": (
        "Corn's price at baseline_million_bu of use. Each billion bushels more adds response_percent."
    ),
    "corn_oil": (
        "The oil that corn plants sell, which the table coproducts already holds at counted_usd_per_lb. "
        "spread_share is the standard deviation of plants' yields over their mean."
    ),
    "corn_regions": "Where corn is grown.",
    "corn_responses": (
        "How the corn market answers its price. The elasticities hold when response_percent is "
        "at_response_percent. least_stocks_share is of use, and returned_share of ethanol's corn comes back "
        "as feed."
    ),
    "corn_sheet": (
        "The baseline balance of corn, by marketing year. stocks_million_bu is at its close. The opening "
        "stocks are read in the run's first year only."
    ),
    "credits": "Credits to ethanol's blenders and producers, and from states.",
    "diesel_adjustment": (
        "The cost of a change in biomass-based diesel's output that is as large as capacity. opening_mgal is "
        "the output of the year before the run, or 0 for no cost in the first year."
    ),
    "diesel_feedstocks": (
        "How each oil or fat differs from soybean oil. baseline_share is of the oil that baseline_mgal "
        "takes, and floor_share is of its price. state_adder_g_per_mj adds to its score without land use "
        "change."
    ),
    "diesel_fuels": (
        "How each fuel differs from the table biomass_diesel. state_blend_share is the most that a state's "
        "diesel can hold."
    ),
    "diesel_standards": (
        "The diesel under a state's standard. It needs least_mt of credits, at up to the ceiling."
    ),
    "energy_prices": "Industry's prices of fuels and power, and the retail price of gasoline.",
    "ethanol_requirements": (
        "The least ethanol in the pool, for octane and oxygen, and the ethanol used for ETBE."
    ),
    "farm_energy": "The energy that it takes to grow corn.",
    "farm_energy_prices": "The energy prices that the baseline corn price already contains.",
    "feedstock_prices": "The price at the plant of each feedstock that has this table as its supply.",
    "gasoline_demand": "The demand for finished gasoline, which is met in energy.",
    "gasoline_demand_prices": "The price of blendstock at which the demand for gasoline holds.",
    "gasoline_excise": "The federal excise on every blend.",
    "gasoline_prices": "The wholesale price of blendstock.",
    "gasoline_response": (
        "Drivers' elasticities, in the first year and lasting. Demand holds at this excise, and at this "
        "margin of states' taxes and distribution."
    ),
    "growth_limits": "A division may add growth_mgal a year, plus growth_share of its capacity.",
    "jet_credits": (
        "Credits, under any name, for jet fuel that is made in a division at highest_kg_per_mmbtu or less."
    ),
    "jet_plants": (
        "Plants that turn ethanol into jet fuel. Figures are for a gallon of their fuel, and return_percent "
        "is real."
    ),
    "kernel_fibre": (
        "What a technology can add to its host's output, and how far its capital differs between mills."
    ),
    "known_law": (
        "How many years ahead investors know a law, which may be 'unlimited', and what they expect next."
    ),
    "links": "Freight between divisions. capacity_mgal may be 'unlimited'.",
    "macro": (
        "The price index and bond yields. The index also needs 1987, the year before the run, and every "
        "dollar year in use."
    ),
    "mandates": (
        "The volume of each of the mandate_scopes, of which other_fuels_mgal is met outside the model. An "
        "inner mandate's buy-out is on top of the RIN price. projected_fuel_mgal or percent makes it a "
        "percentage."
    ),
    "new_pumps": (
        "The share of each division's pool that further pumps could reach, and their yearly cost for a "
        "gallon of the blend."
    ),
    "obligated_fuel": (
        "The fuel that bears the mandates: petroleum_share of gasoline and petroleum diesel, less what is "
        "exempt."
    ),
    "plant_capture": (
        "The capture projects that plants have joined. operating is 1 once a plant captures. It shares out a "
        "site's capture, and adds none."
    ),
    "plant_costs": (
        "Plants' costs. operating_usd_per_gal is without energy. design_mgal, which a plant file gives, and "
        "scale_exponent are for sizing."
    ),
    "plant_differences": (
        "How the register's plants differ from a typical one in size and emissions, and how much of each "
        "spread that explains. Without it they are alike."
    ),
    "plant_dynamics": "How plants open, grow, learn and close. service_life_years may be 'unlimited'.",
    "plant_finance": "What sets plants' capital charge.",
    "plant_process": "Plants' yields and energy use. The heat that is not gas is coal.",
    "plant_scores": (
        "The standard deviation of plants' intensities, and what 45Z adds to their scores. A plant can cut "
        "up to most_cut_kg_per_mmbtu, at a cost that rises from the first tonne to the last."
    ),
    "plants": (
        "A register of plants, in place of the table capacity. A figure that is unknown is 0 or blank. "
        "Emissions are the site's, and fibre_share is of its capacity."
    ),
    "rfs_announcements": "The RFS's volumes as they were announced.",
    "rin_market": (
        "Each category's bank and deficits, and the price of other fuels' RINs. imported_ethanol_mgal is the "
        "consumption that earns this category."
    ),
    "soybean_crop": "The crop's value. price_ratio is the percent on its price for 1% more corn acres.",
    "soybean_oil": (
        "Its price at baseline_mgal of biomass-based diesel, the US output, and the price's flexibility."
    ),
    "trade": "Steps of import supply and export demand. market is any name, and 'world' if it is left out.",
}


def list_case(case: "Case", name: str | None, as_json: bool) -> None:
    from nems_ethanol.files.settings import dotted_keys

    if name is not None and name not in case.tables:
        raise InputError(Problem(f"The case has no table '{name}'.", suggest(name, case.tables), "--table"))
    dollar_year = case.settings.dollar_year
    tables = {each: _described(case, each) for each in ([name] if name else sorted(case.tables))}
    settings = {} if name else dotted_keys(case.settings.model_dump(mode="json"))
    if as_json:
        about = {"ok": True, "case": case.name, "dollar_year": dollar_year, "years": list(case.years)}
        print_json(about | {"tables": tables, "settings": settings})
        return
    say(f"{case.name}, {case.years[0]} to {case.years[-1]}. Its dollar year is {dollar_year}.")
    for each, table in tables.items():
        keys = ", ".join(["year"] * table["by_year"] + list(table["keys"]))
        title = f"{each}, by {keys}" if keys else each
        columns = table["columns"].items()
        if name is None:
            say(f"\n{title}")
            _say_indented(_in_words(table))
            for column, about in columns:
                say(f"  {each}.{column}  ({about['unit']}){_if_left_out(about['default'])}")
            continue
        rows = [
            [column, about["unit"], *(_shown(about[end]) for end in ("least", "most"))]
            for column, about in columns
        ]
        print_table(title, ["Column", "Unit", "Least", "Most"], rows, left=2)
        _say_indented(_in_words(table))
        for key, labels in table["keys"].items():
            say(f"{key}: {', '.join(map(str, labels))}")
        say("\nSources")
        for source in table["sources"]:
            _say_indented(f"{source['kind'].capitalize()}: {source['reference']}", hanging=2)
    if settings:
        say("\nSettings")
        for key, value in settings.items():
            say(f"  {key} = {'not set' if value is None else value}")
    say("\nChange a column with --set TABLE.COLUMN=VALUE. Labels and years may follow the column.")


def _described(case: "Case", name: str) -> dict[str, Any]:
    table, dollar_year, columns = case.tables[name], case.settings.dollar_year, {}
    for value in table.spec.values:
        cells = table.columns[value.name]
        limited = cells[abs(cells) < float("inf")]
        least, most = (float(limited.min()), float(limited.max())) if limited.size else (None, None)
        dollars = "nominal" if value.money == "nominal" else dollar_year
        unit = f"{dollars} {value.unit}" if value.money else value.unit
        default = "unlimited" if value.default == float("inf") else value.default
        columns[value.name] = {"unit": unit, "least": least, "most": most, "default": default}
    keys = {key: list(dict.fromkeys(table.labels(key))) for key in table.spec.keys}
    return {
        "by_year": table.spec.years != "none",
        "keys": keys,
        "columns": columns,
        "about": ABOUT.get(name, ""),
        "optional": table.spec.optional,
        "years": table.spec.years,
        "layout": table.spec.layout,
        "sources": [
            {"kind": each.kind, "reference": each.reference} for each in case.sources if each.table == name
        ],
    }


def _in_words(table: dict[str, Any]) -> str:
    rules = ["optional"] * table["optional"] + [table["layout"]] + _YEARS[table["years"]]
    return f"{table['about']} [{', '.join(rules)}]".lstrip()


def _if_left_out(default: float | str | None) -> str:
    if default is None:
        return ""
    return f"  default {default if isinstance(default, str) else format(default, 'g')}"


def _say_indented(text: str, hanging: int = 0) -> None:
    later = " " * (2 + hanging)
    say(textwrap.fill(text, LINE_WIDTH, initial_indent="  ", subsequent_indent=later, break_on_hyphens=False))


def _shown(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.6g}"
