"""The sections of a comparison's report on farms, on who pays and on who gains."""

import textwrap
from collections.abc import Sequence

import numpy as np

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports import charts
from nems_ethanol.reports.charts import INK, bars, frame_layout, line, over_time
from nems_ethanol.reports.comparison.blocks import (
    BASE_GREY,
    changes_panel,
    means_table,
    run_control,
    runs_table,
)
from nems_ethanol.reports.comparison.story import FARM_PROGRAMMES
from nems_ethanol.reports.page import Block, Panel, View, merged, number
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import GAINS
from nems_ethanol.results.compare.incidence import PARTIES
from nems_ethanol.results.compare.land_use import land_use
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.figures import (
    CARBON_CREDITS,
    FIGURES,
    NET_COST,
    place_names,
)

_FARMS = ("corn_price", "corn_planted_million_acres")
_CORN = (
    "production_million_bu",
    "feed_million_bu",
    "exports_million_bu",
    "stocks_million_bu",
    "receipts_musd",
)
# Each bar's colour, and the accounts of the net cost that it sums.
_PAYERS = {
    "Drivers": (
        charts.SAND,
        ("consumer_fuel_bill_musd", "driver_inconvenience_musd", "driving_forgone_musd"),
    ),
    "Treasury": (charts.ROSE, ("treasury_cost_musd",)),
    "Plants": (charts.WINE, ("plant_surplus_musd",)),
    "Growers": (charts.OLIVE, ("grower_surplus_musd",)),
    "Other US buyers of corn": (charts.INDIGO, ("feed_cost_musd", "other_corn_cost_musd")),
    "Importers and carriers": (charts.CYAN, ("trade_rent_musd",)),
    "Diesel buyers": (charts.GREEN, ("diesel_fuel_bill_musd",)),
    "Other biofuels' makers": (charts.TEAL, ("other_fuels_surplus_musd",)),
}
_SMALLEST_BAR = 0.01  # Of the largest, unless the opening quotes that party.
_SOME_MUSD = 0.5
_BY_SIGN = {1: charts.INDIGO, 0: BASE_GREY, -1: charts.ROSE}
_NO_GAIN = {"text": "No one gains or loses", "showarrow": False, "xref": "paper", "yref": "paper"}


def farms(comparison: Comparison) -> list[Block]:
    """It is empty unless every run has a corn balance sheet."""
    if any("corn_planted_million_acres" not in run.results for run in comparison.runs):
        return []
    unit = FIGURES["grower_surplus_musd"].unit_in(comparison.dollar_year)
    gains = np.array([each.changes["grower_surplus_musd"].mean(axis=1) for each in comparison.scenarios])
    rows = [
        [place, unit, *(number(gain, 0, signed=True) for gain in gains[:, at])]
        for at, place in enumerate(place_names(comparison.base.results))
    ]
    return [
        means_table(comparison, [*_FARMS, *(f"corn_{name}" for name in _CORN)]),
        changes_panel(comparison, _FARMS),
        "Growers gain on their whole crop, where it is grown, and after the cost of any added acres. "
        f"{FARM_PROGRAMMES}",
        runs_table(comparison, ["Growers' mean gain a year", "Unit"], rows),
    ]


def land_use_blocks(comparison: Comparison) -> list[Block]:
    by_run = [land_use(comparison.base, each) for each in comparison.scenarios]
    rows = [
        [
            f"{first.estimate.capitalize()}: {first.source}",
            f"{first.g_per_mj:g} g/MJ",
            *(number(each.emissions_mt, 1, signed=True) for each in (first, *others)),
        ]
        for first, *others in zip(*by_run, strict=True)
    ]
    return [
        "The emissions of the land that corn takes are disputed. This table gives the whole change over "
        f"{year_spans(comparison.years)}, in million t CO2e, with each published value in place of the "
        "case's own. It charges the land of exported ethanol too, but credits no gasoline saved abroad.",
        runs_table(comparison, ["Land-use change", "Value"], rows),
    ]


def who_pays(comparison: Comparison) -> list[Block]:
    def cost(names: Sequence[str]) -> np.ndarray:
        changes = [each.changes for each in comparison.scenarios]
        return np.array([sum(NET_COST[name] * each[name][NATION] for name in names) for each in changes])

    traces = [
        bars(payer, cost(names), colour) for payer, (colour, names) in _PAYERS.items() if cost(names).any()
    ]
    traces.append(line("Net cost to the US", cost(list(NET_COST)), colour=INK))
    unit = FIGURES["net_cost_musd"].unit_in(comparison.dollar_year)
    view = over_time("Who pays (above zero) and who gains (below)", f"Change in cost ({unit})", traces)
    return [
        "The net cost to the US is what drivers, diesel buyers, the treasury and other US buyers of corn "
        "lose, less what plants, growers, other biofuels' makers, importers and carriers gain. Transfers "
        "among them cancel, as the federal excise does. Drivers' loss includes their inconvenience in "
        "finding higher blends, and the driving that they give up. Plants' surplus is after their fixed "
        "costs and the capital of all that the run builds. Foreign buyers bear part of any rise in the price "
        "of ethanol or corn, so a policy that raises it can show as a gain to the US.",
        means_table(
            comparison,
            [
                *NET_COST,
                "net_cost_musd",
                "excise_revenue_musd",
                "buyout_cost_musd",
                "export_revenue_musd",
            ],
        ),
        Panel([run_control(comparison)], [view], {"years": comparison.years}),
    ]


def gains_panel(comparison: Comparison) -> Panel:
    """Each party's mean gain, without the smallest. One that the curves' steps could explain is grey."""
    frames = []
    for each in comparison.scenarios:
        gains = {party: float(each.gains[party].mean()) for party in PARTIES if party != "added_costs"}
        doubts = {party: each.doubt_about(party) / len(comparison.years) for party in gains}
        gains["treasury"], doubts["treasury"] = -each.mean_change("treasury_cost_musd"), 0.0
        least = max(_SMALLEST_BAR * max(map(abs, gains.values())), _SOME_MUSD)
        shown = [
            party
            for party in sorted(gains, key=gains.__getitem__)
            if abs(gains[party]) >= (_SOME_MUSD if party in GAINS.values() else least)
        ]
        signs = [np.sign(gains[party]) * (abs(gains[party]) > doubts[party]) for party in shown]
        trace = {
            "type": "bar",
            "orientation": "h",
            "x": [round(gains[party], 1) for party in shown],
            "y": ["<br>".join(textwrap.wrap(PARTIES.get(party, "The treasury"), 22)) for party in shown],
            "marker": {"color": [_BY_SIGN[sign] for sign in signs]},
            "hovertemplate": "%{y}: %{x:+,.0f}<extra></extra>",
        }
        frames.append({"traces": [trace], "annotations": [] if shown else [_NO_GAIN]})
    unit = FIGURES["treasury_cost_musd"].unit_in(comparison.dollar_year)
    layout = frame_layout(f"Who gains and who loses: means of {year_spans(comparison.years)}", unit, "", 500)
    changes = {"showlegend": False, "yaxis": {"type": "category", "tickfont": {"size": 12}}}
    return Panel([run_control(comparison)], [View("frames", merged(layout, changes))], {"frames": frames})


def who_gains(comparison: Comparison) -> list[Block]:
    def gain(scenario: ComparedRun, party: str) -> str:
        shares, mean = scenario.shares_of_treasury_cost, number(scenario.gains[party].mean(), 0, signed=True)
        return mean if shares is None else f"{mean} ({number(100 * shares[party], 0)}%)"

    unit = FIGURES["treasury_cost_musd"].unit_in(comparison.dollar_year)
    rows = [
        [title, unit, *(gain(each, party) for each in comparison.scenarios)]
        for party, title in PARTIES.items()
    ]
    paid = [name for name in CARBON_CREDITS if any(run.figures[name].any() for run in comparison.runs)]
    return [
        means_table(comparison, ["treasury_cost_musd", *paid]),
        "The change in the treasury's cost is the sum of each party's gain and of the added costs, such as "
        "those of capture and of making more fuel. If the runs differ in credits alone, each party's share "
        "of that change is in brackets. Drivers gain from cheaper RINs as well as from cheaper ethanol, and "
        "pay the federal excise, which goes to the highway fund. In a case with no corn balance sheet, "
        "growers' gain is net of what other buyers of corn lose.",
        runs_table(comparison, ["Mean gain a year", "Unit"], rows),
        gains_panel(comparison),
    ]
