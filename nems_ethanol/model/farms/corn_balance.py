"""The corn balance sheet, which leaves ethanol a schedule that moves with the crop and the stocks.

A year has the crop that is harvested in it, and the other uses of the marketing year that then begins. Its
ethanol and its price are the calendar year's, from `corn_market`. Feed and residual takes up the difference.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nems_ethanol.core.axes import YEAR, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Period, Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, percent, share
from nems_ethanol.errors import Problem
from nems_ethanol.model.farms.sheet import Balance, Carried, CornSheet, in_turn
from nems_ethanol.model.supply.corn import SUPPLY, CornLines

TABLE, RESPONSES, REGIONS, SOYBEANS = "corn_sheet", "corn_responses", "corn_regions", "soybean_crop"
BUSHELS = "million bu/yr"
# A sheet that misses by more than this share of its use is taken to have a wrong unit.
LARGEST_GAP = 0.6
_FLOWS = ("imports", "ethanol", "feed", "exports", "other", "stocks")


def _bushels(name: str, minimum: float = 0.0) -> Value:
    return Value(f"{name}_million_bu", "million bu", minimum, usual=(0, 30_000), if_high="bushels")


def _elasticity(name: str, minimum: float = 0.0) -> Value:
    return Value(f"{name}_elasticity", "ratio, without its sign", minimum, 8, if_high="percent")


_BASELINE = (
    Value("planted_million_acres", "million acres", usual=(20, 300), if_high="acres"),
    share("harvested_share"),
    Value("yield_bu_per_acre", "bu/acre", usual=(50, 400), if_high="kg a hectare", if_low="tonnes a hectare"),
    _bushels("opening_stocks"),
    *(_bushels(name, minimum=1.0 * (name == "feed")) for name in _FLOWS),
    dollars("cost_usd_per_acre", "$/acre", 3000),
)
_RESPONSES = (
    _elasticity("feed", minimum=0.01),
    *map(_elasticity, ("exports", "stocks", "acres", "first_year_acres")),
    share("least_stocks_share"),
    share("returned_share", maximum=0.9),
)
_USUAL_RESPONSE = percent("at_response_percent", 0.5, minimum=0.1)
_SOYBEANS = (
    replace(dollars("value_musd", "million $/yr", 200_000, default=0.0), maximum=1e7, if_high="dollars"),
    Value("price_ratio", "ratio", maximum=20, if_high="percent", default=0.0),
)

part = Part(
    TableSpec(TABLE, (), _BASELINE, optional=True),
    TableSpec(RESPONSES, (), (*_RESPONSES, _USUAL_RESPONSE), optional=True),
    TableSpec(REGIONS, ("division",), (replace(share("crop_share"), splits=True),), optional=True),
    TableSpec(SOYBEANS, (), _SOYBEANS, optional=True),
)


def sheets_of(case: Case) -> list[CornSheet]:
    table, ethanol = case[TABLE], case[SUPPLY]["baseline_million_bu"]
    columns = {name: table[f"{name}_million_bu"] for name in _FLOWS}
    columns |= {
        "production": table["planted_million_acres"] * table["harvested_share"] * table["yield_bu_per_acre"],
        "ethanol": ethanol,
        "feed": np.maximum(columns["feed"] + columns["ethanol"] - ethanol, 1.0),
        **{each.name: case[RESPONSES][each.name] for each in _RESPONSES},
    }
    return list(map(CornSheet, *(columns[name].tolist() for name in CornSheet._fields)))


def _first_stocks(case: Case) -> float:
    return float(case[TABLE]["opening_stocks_million_bu"][0])


def _baseline_shortfalls(market: Market) -> np.ndarray:
    """If every year opened with the stocks of the last one's baseline. They are zero in USDA's."""
    sheets = market.corn_sheets
    stocks = [_first_stocks(market.case), *(sheet.stocks for sheet in sheets[:-1])]
    return np.array([sheet.shortfall(Carried(each)) for sheet, each in zip(sheets, stocks, strict=True)])


def harvest_price_ratios(case: Case) -> np.ndarray:
    """By year, what the sheet's own shocks make of the baseline price, at the baseline's use for ethanol."""
    if TABLE not in case.tables:
        return np.ones(len(case.years))
    sheets = sheets_of(case)
    years = in_turn(sheets, Carried(_first_stocks(case)), [sheet.ethanol for sheet in sheets])
    scale = case[SUPPLY]["response_percent"] / case[RESPONSES][_USUAL_RESPONSE.name]
    return 1 + scale * np.array([each.tightness for each in years])


def by_year(market: Market, values: object) -> Array:
    return Array(np.array(values), market.axes((YEAR,)))


@part.check
def is_whole_and_settles(market: Market) -> Iterator[Problem]:
    tables = market.case.tables
    if missing := [name for name in (TABLE, RESPONSES, REGIONS) if name not in tables]:
        given = next(tables[spec.name] for spec in part.tables if spec.name in tables)
        mend = "Add them; `nems-ethanol init` makes a case to copy them from."
        yield Problem(f"The corn balance sheet also needs {' and '.join(missing)}.", mend, given.file)
        return
    sheets, responses = market.corn_sheets, market[RESPONSES]
    gap = by_year(market, abs(_baseline_shortfalls(market)) / [sheet.use for sheet in sheets])
    message = f"Supply misses use and stocks by over {LARGEST_GAP:.0%} of use"
    mend = "Check the units, and that acres x harvested share x yield is the crop in million bushels."
    yield from flag(market, TABLE, "yield_bu_per_acre", gap > LARGEST_GAP, message, mend)
    first = "first_year_acres_elasticity"
    overshoots = responses[first] > responses["acres_elasticity"]
    mend = "Make it no more than acres_elasticity."
    yield from flag(market, RESPONSES, first, overshoots, "Acres move further at once than in time", mend)
    swings = by_year(market, [not sheet.settles for sheet in sheets]) & ~overshoots
    mend = "Lower it, or raise the elasticity of feed, exports or stocks."
    yield from flag(market, RESPONSES, first, swings, "Acres and prices would swing ever wider", mend)
    no_crop = market[REGIONS]["crop_share"].by() == 0
    yield from flag(market, REGIONS, "crop_share", no_crop, "No division has a crop", "Give some a share.")


@part.number()
def corn_sheets(market: Market) -> list[CornSheet]:
    return sheets_of(market.case)


@part.number()
def corn_price_scale(market: Market) -> Array:
    """The rise in price for a tightness of 1, so that `response_percent` still scales every move."""
    return market[SUPPLY]["response_percent"] / market[RESPONSES][_USUAL_RESPONSE.name]


@part.adds_to("corn_lines")
def left_for_ethanol(market: Market) -> CornLines:
    """Investors judge a plant's life by the lasting line."""
    is_forecast = market.span.is_forecast
    lines = np.array([[each.lasting_line] if is_forecast else each.lines for each in market.corn_sheets])
    axes = (market.axis(YEAR), simple_axis("corn_line", range(lines.shape[1])))
    given_up, give = (Array(lines[..., at], axes) for at in (0, 1))
    kept = 1 - market[RESPONSES]["returned_share"]
    return CornLines(given_up / kept, market[SUPPLY]["usd_per_bu"] * market.corn_price_scale * kept / give)


@part.adds_to("corn_shortfall")
def in_bushels_for_ethanol(market: Market) -> Array:
    """Investors expect the mean harvest of recent years, as they do of prices."""
    if market.span.is_forecast:
        each, memory = _baseline_shortfalls(market), market.case.settings.memory_years
        lacking = by_year(
            market, [each[max(end - memory, 0) : end].mean() for end in range(1, len(each) + 1)]
        )
    else:
        lacking = as_array(_own_sheet(market).shortfall(Carried(*market.corn_carried.values)))
    return lacking / (1 - market[RESPONSES]["returned_share"])


def _own_sheet(period: Market) -> CornSheet:
    return period.corn_sheets[period.year - period.case.years[0]]


_CARRIED = (simple_axis("carried", Carried._fields),)


def _closing(period: Period) -> Array:
    use = (period.production * period.bushels_of_corn_per_gal.along(period.axis("step"))).values.sum()
    sheet = _own_sheet(period)
    return Array(
        np.array(sheet.handed_on(sheet.cleared(Carried(*period.corn_carried.values), use))), _CARRIED
    )


part.stock(
    "corn_carried",
    opening=lambda market: Array(np.array(Carried(_first_stocks(market.case))), _CARRIED),
    closing=_closing,
    expected=lambda period, guide: period.corn_carried if guide is None else _closing(guide),
)


@part.result()
def corn_years(run: Solution) -> dict[str, Array]:
    """Each field of a `Balance`. They follow the run's own use, so the balance closes under any foresight."""
    opening, use = Carried(*run.corn_carried.values[0]), run.corn_use_million_bu.by().values
    years = np.array(list(in_turn(run.corn_sheets[run.year_slice], opening, use)))
    return {name: by_year(run, values) for name, values in zip(Balance._fields, years.T, strict=True)}


@part.output("million acres", over=(), title="Corn acres planted")
def corn_planted_million_acres(run: Solution) -> Array:
    return run[TABLE]["planted_million_acres"] * (1 + run.corn_years["extra_acres"])


@part.output(MONEY, over=(), title="Corn growers' receipts")
def corn_receipts_musd(run: Solution) -> Array:
    return run.corn_price * run.corn_years["production"]


def _publish(name: str, unit: str, title: str) -> None:
    part.publish(f"corn_{name}_million_bu", unit, (), lambda run: run.corn_years[name], title=title)


_publish("production", BUSHELS, "Corn crop")
_publish("feed", BUSHELS, "Corn for feed and residual")
_publish("exports", BUSHELS, "Corn exports")
_publish("stocks", "million bu", "Corn stocks carried out")
