"""The tables and the output folder of `plant allocate`."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.plant.netback.allocation import Allocation
from nems_ethanol.plant.netback.sweep import Sweep
from nems_ethanol.reports.names import in_sentence, readable
from nems_ethanol.reports.page import Section, chart, label
from nems_ethanol.reports.plants.netback_sweep import write_results
from nems_ethanol.reports.prose import usd

OUTPUT_KIND = "cost allocation"
DRYING_ROWS = {
    "wet_tonnes": "Wet product (t a year)",
    "dried_tonnes": "Dried product (t a year)",
    "evaporated_tonnes": "Evaporated water (t a year)",
    "electricity_kwh": "Electricity (kWh a year)",
    "heat_gj": "Heat (GJ a year)",
    "drying_cost": "Cost of drying ($ a year)",
    "cost_per_dried_tonne": "Allocated and drying cost ($/t dried)",
}


def product_table(result: Allocation) -> pd.DataFrame:
    products = result.products
    columns = {
        "Product": products["product"].map(readable),
        "t a year": products["tonnes_per_year"],
        "Price ($/t)": products["price_per_tonne"],
        "Share (%)": products["share"] * 100,
        "Allocated ($/t)": products["allocated_cost_per_tonne"],
    }
    return pd.DataFrame(columns)


def cost_table(result: Allocation) -> pd.DataFrame:
    rows = [
        (readable(each.group), readable(each.item), each.cost_per_year) for each in result.costs.itertuples()
    ]
    rows.append(("Total", "", result.total_cost))
    return pd.DataFrame(rows, columns=["Group", "Item", "$ a year"])


def drying_table(result: Allocation) -> pd.DataFrame:
    rows = [
        (title, *(getattr(each, name) for each in result.drying.values()))
        for name, title in DRYING_ROWS.items()
    ]
    return pd.DataFrame(rows, columns=["Quantity", *map(readable, result.drying)])


def balance_sentence(result: Allocation) -> str:
    summary = result.summary()
    return f"Mass balance: {summary['tonnes_in']:,.2f} t a year in, {summary['tonnes_out']:,.2f} t out."


def write_allocation(folder: Path, result: Allocation, sweep: Sweep | None = None) -> None:
    """Write the mass balance, the costs, their allocation, any sweep, and a page that shows them."""
    named = {column: result.streams[column].map(readable) for column in ("stream", "role")}
    streams = result.streams.assign(**named).set_axis(
        ["Stream", "Role", "t a year", "t per t of feed", "Price ($/t)"], axis="columns"
    )
    method = "Each product carries the share of the costs that it has of the products' value."
    tables = {"allocation": result.products, "mass_balance": result.streams, "costs": result.costs}
    sections = [
        Section("Allocated costs", [method, product_table(result)]),
        Section("Costs", [_cost_chart(result), cost_table(result)]),
        Section("Streams", [balance_sentence(result), streams]),
    ]
    if result.drying:
        tables["drying"] = pd.DataFrame(
            {"product": name, **asdict(each)} for name, each in result.drying.items()
        )
        sections.append(Section("Drying", [drying_table(result)]))
    write_results(folder, OUTPUT_KIND, "Cost allocation", result, tables, _story(result), sections, sweep)


def _story(result: Allocation) -> list[str]:
    products = result.products.sort_values("share", ascending=False)
    main, largest = products.iloc[0], result.costs.loc[result.costs["cost_per_year"].idxmax()]
    said = [
        f"The process costs {usd(result.total_cost, 0)} a year, and the largest item is "
        f"{in_sentence(largest['item'])}, at {usd(largest['cost_per_year'], 0)}. "
        f"{readable(main['product'])} has "
        f"{main['share']:.1%} of the products' value, so it carries that share of the cost, which is "
        f"{usd(main['allocated_cost_per_tonne'])} a tonne."
    ]
    if len(products) > 1:
        bulk = products.iloc[1:].sort_values("tonnes_per_year").iloc[-1]
        said.append(
            f"The largest by-product by weight, {in_sentence(bulk['product'])}, carries "
            f"{usd(bulk['allocated_cost_per_tonne'])} a tonne. Every product's cost comes to "
            f"{result.total_cost / products['value_per_year'].sum():.0%} of its market price."
        )
    return said + [
        f"Drying brings the cost of {in_sentence(name)} to {usd(each.cost_per_dried_tonne)} a dried tonne."
        for name, each in result.drying.items()
    ]


def _cost_chart(result: Allocation) -> go.Figure:
    costs = result.costs[result.costs["cost_per_year"] != 0].sort_values("cost_per_year")
    names = [label(f"{readable(each.item)} ({each.group})") for each in costs.itertuples()]
    figure = chart("What is shared out", "$ a year", "")
    return figure.add_bar(x=costs["cost_per_year"].tolist(), y=names, orientation="h")
