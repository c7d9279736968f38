"""The run report's section on carbon."""

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.charts import Trace, bars, compact, line, over_time
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import COLOURS, Block, Control, Panel, TextTable, number
from nems_ethanol.results.figures import CARBON_CREDITS, FIGURES, place_names
from nems_ethanol.results.headline import headline_years

_TABLE = ("intensity_kg_per_mmbtu", "captured_mt", "kernel_fibre_mgal", "jet_mgal", *CARBON_CREDITS)


def carbon_blocks(results: xr.Dataset, figures: dict[str, Floats]) -> list[Block]:
    """A figure that is zero throughout is left out."""
    years, dollar_year = results["year"].values, results.attrs["dollar_year"]
    held = [name for name in _TABLE if figures[name].round(6).any()]
    intensity, captured = FIGURES["intensity_kg_per_mmbtu"], FIGURES["captured_mt"]
    mean = line("Mean of output", figures["intensity_kg_per_mmbtu"])
    views = [over_time(intensity.title, f"Life cycle ({intensity.unit})", [mean])]
    if "captured_mt" in held:
        stored = bars(captured.title, figures["captured_mt"], COLOURS[2])
        views.append(over_time(captured.title, f"Stored ({captured.unit})", [stored]))
    costs = [
        bars(FIGURES[name].title, figures[name], COLOURS[at])
        for at, name in enumerate(CARBON_CREDITS)
        if name in held
    ]
    if costs:
        unit = FIGURES[CARBON_CREDITS[0]].unit_in(dollar_year)
        views.append(over_time("The cost of each credit", f"Cost ({unit})", costs))
    shown = np.isin(years, headline_years(years.tolist(), figures))
    # 45Z lasts five years, so those years alone could pass over its cost.
    shown[np.argmax(sum(figures[name][NATION] for name in CARBON_CREDITS))] = True
    rows = [
        [
            FIGURES[name].title,
            FIGURES[name].unit_in(dollar_year),
            *(number(value, FIGURES[name].decimals) for value in figures[name][NATION, shown]),
        ]
        for name in held
    ]
    return [
        "Intensity is that of the life cycle, with land use change, after capture and the plants' own cuts. "
        "45Z and the states each score a gallon otherwise. A plant that captures takes the better of 45Z and "
        "45Q in each year, so 45Q may cost nothing while tonnes are stored.",
        TextTable(["United States", "Unit", *map(str, years[shown])], rows, left=2),
        Panel([Control("Division", place_names(results))], views, {"years": years}, 2),
        *_states(results),
    ]


def _states(results: xr.Dataset) -> list[Block]:
    if "programme_premium" not in results:
        return []
    names = [readable(name) for name in results["clean_fuel_standards_programme"].values]
    sold = results["programme_ethanol_mgal"].values > 1e-6

    def lines(variable: str) -> list[Trace]:
        """A programme's line starts when it does."""
        values = compact(results[variable].values).astype(object)
        values[~sold] = None
        return [{**line(name, np.empty(0), at), "y": values[:, at]} for at, name in enumerate(names)]

    premium_unit = f"Credit ({results.attrs['dollar_year']} USD/gal)"
    views = [
        over_time(
            "The states' scores of their ethanol", "Mean (g CO2e/MJ)", lines("programme_ethanol_g_per_mj")
        ),
        over_time("What a gallon earns in each state", premium_unit, lines("programme_premium")),
    ]
    return [
        "A state's credit turns negative once its benchmark falls below ethanol's score. Ethanol then still "
        "owes less than the gasoline that it replaces. Drivers pay for these credits, and not the treasury.",
        Panel([], views, {"years": results["year"].values}, 2),
    ]
