"""The tables and the output folder of `plant netback`."""

import math
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.plant.netback.study import Netback
from nems_ethanol.plant.netback.sweep import Sweep
from nems_ethanol.reports.names import in_sentence, readable
from nems_ethanol.reports.page import Section, chart
from nems_ethanol.reports.plants.input_names import input_name
from nems_ethanol.reports.plants.netback_sweep import write_results
from nems_ethanol.reports.prose import usd

OUTPUT_KIND = "netback analysis"
CHARGES = {
    "annuity": "annuity: the investment with interest, as in the NPV",
    "credit": "credit: annuity factor plus depreciation (equation 8)",
    "equity": "equity: depreciation alone (equation 9)",
}


def headline_table(result: Netback) -> pd.DataFrame:
    capital = result.plant.capital
    payback = result.payback_years
    parts = [(name, price) for name, price in result.biomass_price_parts.items() if price]
    rows = [
        (f"Netback ({capital.charge} charge)", f"{result.netback:z,.2f}", "$/t"),
        ("Netback per unit of fuel", f"{result.netback_per_gj:z,.3f}", "$/GJ"),
        ("Biomass price at the gate", f"{result.biomass_price:z,.2f}", "$/t"),
        *((f"  {name}", f"{price:z,.2f}", "$/t") for name, price in parts if len(parts) > 1),
        ("Investment", f"{result.investment:,.0f}", "$"),
        (f"NPV at {capital.interest_rate * 100:g}%", f"{result.npv:z,.0f}", "$"),
        ("IRR", "none" if math.isnan(result.irr) else f"{result.irr * 100:z,.1f}", "%"),
        ("Payback", f"not in {capital.life_years}" if math.isnan(payback) else f"{payback:.1f}", "years"),
        ("Cost of energy", f"{result.figures()['unit_cost_per_gj']:z,.2f}", "$/GJ"),
    ]
    return pd.DataFrame(rows, columns=["Result", "Value", "Unit"])


def yearly_table(result: Netback) -> pd.DataFrame:
    """Benefits less costs. The last row is the netback less the price, times the tonnes."""
    lines = {**result.benefits, **{name: -cost for name, cost in result.costs.items()}}
    lines["net_benefit"] = sum(lines.values())
    tonnes = result.plant.biomass.tonnes_per_year
    rows = [(readable(name), amount, amount / tonnes) for name, amount in lines.items()]
    return pd.DataFrame(rows, columns=["Item", "$ a year", "$/t of biomass"])


def charge_table(result: Netback) -> pd.DataFrame:
    rows = [(CHARGES[name], netback) for name, netback in result.netback_by_charge.items()]
    return pd.DataFrame(rows, columns=["Capital charge", "Netback ($/t)"])


def write_netback(folder: Path, result: Netback, sweep: Sweep | None = None) -> None:
    """Write the statement, the equipment list, any sweep, and a page that shows them."""
    statement, yearly = result.statement, yearly_table(result)
    equipment = result.equipment.map(
        lambda cell: input_name(cell) if isinstance(cell, str) else cell
    ).set_axis(
        ["Item", "Sized by", "Size", "Base year", "Cost then ($)", "CEPCI ratio", "Cost ($)"], axis="columns"
    )
    shown = statement[["year", "net_cash_flow", "cumulative_cash_flow", "present_value"]].set_axis(
        ["Year", "Net cash flow ($)", "Cumulative ($)", "Present value ($)"], axis="columns"
    )
    meaning = (
        "The netback is the most that the plant can pay for a tonne at its gate and still cover its costs."
    )
    lang = (
        f"The installed cost is the equipment's times a Lang factor of {result.plant.capital.lang_factor:g}."
    )
    sections = [
        Section("Netback", [meaning, headline_table(result), charge_table(result)]),
        Section("A year of operation", [_waterfall(result), yearly, _energy_table(result)]),
        Section("Equipment", [lang, equipment]),
        Section("Cash flow, before tax and financing", [_cash_chart(statement), shown]),
    ]
    tables = {"statement": statement, "equipment": result.equipment}
    write_results(folder, OUTPUT_KIND, "Biomass netback", result, tables, _story(result), sections, sweep)


def _story(result: Netback) -> list[str]:
    tonnes, capital = result.plant.biomass.tonnes_per_year, result.plant.capital
    costs = {name: cost for name, cost in result.costs.items() if name != "biomass"}
    gain, cost = (max(lines, key=lines.__getitem__) for lines in (result.benefits, costs))
    opening = (
        f"The plant can pay up to {usd(result.netback)} for a tonne of biomass and still cover its costs."
    )
    if result.netback < 0:
        opening = f"The plant covers its costs only if it is paid {usd(-result.netback)} to take a tonne."
    payback = f"pays back in {result.payback_years:.1f} years"
    if math.isnan(result.payback_years):
        payback = f"does not pay back in its {capital.life_years} years"
    return [
        f"{opening} The steam and power from a tonne are worth "
        f"{usd(sum(result.benefits.values()) / tonnes)}, of "
        f"which {usd(result.benefits[gain] / tonnes)} is {in_sentence(gain)}. Making them costs "
        f"{usd(sum(costs.values()) / tonnes)}, and the largest part is {in_sentence(cost)}, at "
        f"{usd(costs[cost] / tonnes)}.",
        f"At the file's price of {usd(result.biomass_price)} a tonne, the investment of "
        f"{usd(result.investment, 0)} {payback}, and has a net present value of {usd(result.npv, 0)}.",
    ]


def _energy_table(result: Netback) -> pd.DataFrame:
    energy = result.energy
    rows = [
        ("Made", energy.steam_raised, energy.electricity_generated),
        ("Used by the site", energy.steam_used, energy.electricity_used),
        ("Left to sell", energy.steam_surplus, energy.electricity_surplus),
        ("Bought to run the plant", math.nan, energy.electricity_imported),
    ]
    return pd.DataFrame(rows, columns=["Energy", "Steam (t a year)", "Electricity (kWh a year)"])


def _waterfall(result: Netback) -> go.Figure:
    lines = {**result.benefits, **{name: -cost for name, cost in result.costs.items() if name != "biomass"}}
    tonnes = result.plant.biomass.tonnes_per_year
    steps = {readable(name): amount / tonnes for name, amount in lines.items() if amount}
    return chart("From the energy's value to the netback", "", "$/t of biomass").add_waterfall(
        x=[*steps, "Netback"],
        y=[*steps.values(), 0],
        measure=["relative"] * len(steps) + ["total"],
        text=[f"{value:z,.2f}" for value in (*steps.values(), result.netback)],
        textposition="outside",
        cliponaxis=False,
        increasing_marker_color="#117733",
        decreasing_marker_color="#CC6677",
        totals_marker_color="#332288",
    )


def _cash_chart(statement: pd.DataFrame) -> go.Figure:
    figure, years = chart("Cumulative cash flow", "Year", "$"), statement["year"].tolist()
    figure.add_scatter(x=years, y=statement["cumulative_cash_flow"].tolist(), name="undiscounted")
    return figure.add_scatter(x=years, y=statement["present_value"].cumsum().tolist(), name="discounted")
