"""Generated cases, far larger than the shipped ones. Their figures mean nothing."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from nems_ethanol import Case, load_case
from nems_ethanol.case.folder import copy_case

_PLACES = ("division", "origin", "destination")
_VOLUMES = ("_mgal", "_tbtu")


def many_regions(folder: Path, copies: int = 10) -> Case:
    """`reference` cut into linked copies of the nation, with prices and demand that differ between them."""
    copy_case("reference", folder)
    count, random = len(pd.read_csv(folder / "divisions.csv")), np.random.default_rng(0)
    for path in sorted(folder.glob("*.csv")):
        table = pd.read_csv(path)
        if not (places := [name for name in _PLACES if name in table]):
            continue
        volumes = [name for name in table.select_dtypes("number") if name.endswith(_VOLUMES)]
        table[volumes] = table[volumes] / copies
        parts = [
            table.assign(**{name: table[name] + copy * count for name in places}) for copy in range(copies)
        ]
        if path.stem == "links":  # Each copy's corn belt also supplies the next copy.
            outbound = [part[part["origin"] % count == 4] for part in parts]
            parts += [
                part.assign(destination=(part["destination"] + count - 1) % (count * copies) + 1)
                for part in outbound
            ]
        table = pd.concat(parts, ignore_index=True)
        if path.stem == "divisions":
            table["name"] += " " + table["division"].astype(str)
        if varied := {"gasoline_demand": "demand_mgal", "energy_prices": "usd_per_mmbtu"}.get(path.stem):
            table[varied] *= random.uniform(0.8, 1.2, count * copies)[table["division"] - 1]
        table.to_csv(path, index=False)
    return load_case(folder)


def many_steps(factor: int = 10) -> Case:
    """`reference` with each corn technology cut into `factor` times its steps."""
    technologies = load_case().settings.technologies.items()
    steps = {
        f"technologies.{name}.steps": each.steps * factor
        for name, each in technologies
        if each.feedstock == "corn"
    }
    return load_case(overrides=steps)


def many_years(count: int) -> Case:
    """`reference` under perfect foresight, with its last year's inputs held to fill this many years."""
    case = load_case(overrides={"foresight": "perfect"})
    rows = np.minimum(np.arange(count), len(case.years) - 1)
    tables = {
        name: replace(table, columns={column: values[rows] for column, values in table.columns.items()})
        for name, table in case.tables.items()
    }
    return replace(
        case,
        tables=tables,
        settings=case.settings.model_copy(update={"last_year": case.years[0] + count - 1}),
    )
