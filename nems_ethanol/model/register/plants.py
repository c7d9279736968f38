"""The register of plants, and each one's share of its region's capacity."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.case import Item, Table
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, Operand, where
from nems_ethanol.core.part import Part
from nems_ethanol.core.places import at, onto
from nems_ethanol.core.schema import TableSpec, Value, dollars, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.files.tables.reader import normal_label
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.supply.kernel_fibre import TABLE as FIBRE
from nems_ethanol.model.supply.plants import PLANT

TABLE, DIFFERENCES, PROJECTS, CAPACITY = "plants", "plant_differences", "plant_capture", "capacity"
_EMISSIONS = Value(
    "emissions_kg_per_gal", "kg CO2e/gal", maximum=20, usual=(0, 3), if_high="grams", default=0.0
)
_COLUMNS = (
    volume("capacity_mgal", high=2000, adds_up=True),
    *(
        Value(name, "degrees", -most, most, usual=(-most, most), default=0.0)
        for name, most in (("latitude", 90), ("longitude", 180))
    ),
    _EMISSIONS,
    share("fibre_share", maximum=0.5, default=0.0),
)
_DIFFERENCES = (
    Value("size_elasticity", "ratio, without its sign", maximum=1, if_high="percent", default=0.0),
    replace(volume("typical_mgal"), minimum=1, default=100.0),
    dollars("known_spread_usd_per_gal", "$/gal", 1, default=0.0),
    replace(_EMISSIONS, name="typical_kg_per_gal"),
    Value("known_spread_kg_per_mmbtu", INTENSITY, maximum=100, if_high="grams", default=0.0),
)

part = Part(
    TableSpec(TABLE, ("plant", *PLANT), _COLUMNS, "none", "list", optional=True, shared_by=None),
    TableSpec(DIFFERENCES, ("technology",), _DIFFERENCES, "none", optional=True),
    TableSpec(PROJECTS, ("plant", "storage"), (share("operating"),), "none", "list", optional=True),
    only_with=TABLE,
)


def capacity_of(tables: Mapping[str, Table], spec: TableSpec, first_year: int) -> Table:
    """The plants' sum. A share of fibre goes to the technology that the plant's own is host to."""
    plants, totals = tables[TABLE], defaultdict[Item, float](float)
    guests = {host: guest for guest, host in tables[FIBRE].items} if FIBRE in tables else {}
    for (_, division, technology), size, fibre in zip(
        plants.items, plants["capacity_mgal"][0], plants["fibre_share"][0], strict=True
    ):
        totals[division, technology, first_year - 1] += size * (1 - fibre)
        totals[division, guests.get(technology, technology), first_year - 1] += size * fibre
    items = tuple(sorted(item for item, total in totals.items() if total))
    sizes = np.tile(np.array([totals[item] for item in items]), (len(plants["capacity_mgal"]), 1))
    return Table(spec, items, (len(items),), {"capacity_mgal": sizes}, plants.file)


@part.check
def one_row_for_each_plant(market: Market) -> Iterator[Problem]:
    seen: dict[tuple[object, ...], str] = {}
    for name, division, technology in market.axis(TABLE):
        if (other := seen.setdefault((normal_label(name), division, technology), name)) != name:
            message = f"'{name}' and '{other}' differ only in letter case or spacing."
            mend = "Spell one plant's name alike everywhere, or give two plants different names."
            yield Problem(message, mend, market.case[TABLE].file, column="plant")


@part.axis
def plant(market: Market) -> Axis:
    """The register's, then a place for the plants of each region and technology that it may lack."""
    others = [
        ("", division, name) for division in market.axis("division") for name in market.axis("technology")
    ]
    names, *labels = zip(*market.axis(TABLE), *others, strict=True)
    keys = (Key(axis.name, own, axis) for axis, own in zip(market.axes(PLANT), labels, strict=True))
    return make_axis("plant", Key("name", names), *keys)


def listed_figure(market: Market, column: str) -> Array:
    """Along `plant`, with zero for those that are not listed."""
    figures, plants = market[TABLE][column].values, market.axis("plant")
    return Array(np.pad(figures, (0, len(plants) - len(figures))), (plants,))


def total_of(market: Market, by_plant: Array) -> Array:
    """By division and technology."""
    return onto(by_plant, market.axis("plant"), market.axes(PLANT))


def of_its_kind(market: Market, by_plant: Array) -> Array:
    """For each plant, the total of those in its region with its technology."""
    return at(total_of(market, by_plant), market.axis("plant"))


def mean_of_its_kind(market: Market, by_plant: Operand, weights: Array) -> Array:
    return of_its_kind(market, weights * by_plant) / of_its_kind(market, weights).at_least(1e-12)


@part.number(same_in_forecasts=True)
def plant_share(market: Market) -> Array:
    """Of its region's capacity in its technology."""
    size, plants = listed_figure(market, "capacity_mgal"), market.axis("plant")
    whole, is_unlisted = of_its_kind(market, size), np.arange(len(plants)) >= len(market.axis(TABLE))
    return where(whole > 0, size / whole.at_least(1e-12), Array(is_unlisted, (plants,)))
