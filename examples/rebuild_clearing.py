"""Clear the market again from a folder that `export --format host` wrote, without importing nems-ethanol.

    python examples/rebuild_clearing.py FOLDER [MULTIPLE]

A MULTIPLE such as 1.05 moves every division's consumption.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import highspy
import pandas as pd

# An LP can have many answers. These two pick the run's if it is among them, and are too small to do more.
TIE_USD = 1e-5  # Among equally cheap steps or links, those that ran go first.
EDGE_MGAL = 0.01  # Where demand ends on the edge of a step, buyers give this much at the run's price.


def read_tables(folder):
    package = json.loads((Path(folder) / "datapackage.json").read_text(encoding="utf-8"))
    blanks = {"keep_default_na": False, "na_values": [""]}
    return {each["name"]: pd.read_csv(Path(folder) / each["path"], **blanks) for each in package["resources"]}


def clear(tables, year, multiple=1.0):
    """The steps with their output, the divisions with their delivered prices, and the price of corn."""
    names = ("curves", "premiums", "corn_schedule", "links", "limits", "limit_terms", "demand")
    curves, premiums, schedule, links, limits, terms, demand = (
        tables[name][tables[name].year == year] for name in names
    )
    lp = highspy.Highs()
    lp.silent()

    def flow(cost, most, cleared):
        first = lp.addVariable(0, min(cleared, most), cost - TIE_USD)
        return first + lp.addVariable(0, max(most - cleared, 0), cost + TIE_USD)

    at_gate, delivered, of_plants, counted = (defaultdict(list) for _ in range(4))
    premium, output, corn = premiums.set_index("feedstock").premium, [], []
    for step in curves.itertuples():
        made = flow(step.cost - premium[step.feedstock], step.quantity_mgal, step.cleared_mgal)
        output.append(made)
        at_gate[step.division].append(made)
        of_plants[step.division, step.technology, step.plants].append(made)
        corn.append(-step.net_corn_bu_per_gal * made)
    for link in links.fillna({"capacity_mgal": lp.inf}).itertuples():
        shipped = flow(link.cost - link.premium, link.capacity_mgal, link.cleared_mgal)
        at_gate[link.origin].append(-shipped)
        delivered[link.destination].append(shipped)
    for step in schedule.itertuples():
        corn.append(lp.addVariable(0, step.net_quantity_million_bu, step.price_per_bu))
    for term in terms.itertuples():
        made = lp.qsum(of_plants[term.division, term.technology, term.plants])
        counted[term.limit].append(term.coefficient * made)

    for limit in limits.itertuples():
        lp.addConstr(lp.qsum(counted[limit.limit]) <= limit.most_mgal)
    for flows in at_gate.values():
        lp.addConstr(lp.qsum(flows) == 0)
    corn_balance, balances = lp.addConstr(lp.qsum(corn) == 0), []
    for place in demand.itertuples():
        give = lp.addVariable(-EDGE_MGAL, EDGE_MGAL, place.cleared_price)
        wanted = place.demand_mgal + (multiple - 1) * place.consumption_mgal
        balances.append(lp.addConstr(lp.qsum(delivered[place.division]) + give == wanted))

    lp.run()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise ValueError(f"The demand of {year} cannot be met.")
    values = lp.getSolution().col_value
    steps = curves.assign(mgal=[made.evaluate(values) for made in output])
    return steps, demand.assign(price=lp.constrDuals(balances)), lp.constrDual(corn_balance)


def main(folder, multiple=1.0):
    tables = read_tables(folder)
    print("year  million gal  delivered $/gal  corn $/bu  largest gaps from the run: million gal  cents")
    for year in tables["demand"].year.unique():
        steps, places, corn_price = clear(tables, year, float(multiple))
        price = places.price @ places.consumption_mgal / places.consumption_mgal.sum()
        gallons = (steps.mgal - steps.cleared_mgal).groupby(steps.division).sum().abs().max()
        cents = 100 * (places.price - places.cleared_price).abs().max()
        figures = f"{steps.mgal.sum():12,.0f} {price:16.3f} {corn_price:10.3f}"
        print(f"{year} {figures} {gallons:39.3f} {cents:6.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
