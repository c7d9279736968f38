"""An ensemble's page: a summary and what went wrong, then the bands, the drivers and the design."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.case.design import DesignFile, Input, PlantInput
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.ensemble.charts import curve_band, driver_chart, unit_of
from nems_ethanol.reports.ensemble.story import ensemble_story
from nems_ethanol.reports.fans import fan_chart
from nems_ethanol.reports.names import in_sentence, readable, with_readable_keys
from nems_ethanol.reports.page import Section, write_page
from nems_ethanol.results.ensemble.dataset import BASE, COMPARED, EFFECT, OK, variable_names
from nems_ethanol.results.ensemble.summary import Ensemble, common_texts
from nems_ethanol.results.ensemble.tables import headline_of, mean_over_years, national_band
from nems_ethanol.results.ensemble.variables import HEADLINE, VARIABLES, curve_quantity, feedstocks_among

Blocks = Iterator[str | pd.DataFrame | go.Figure]
ROWS_SHOWN = 10
_SPREAD = {"5%": 0.05, "Median": 0.5, "95%": 0.95}
_DRIVERS_CHARTED = ("plant_gate_price", "rin_price", "production_mgal")


def ensemble_sections(
    ensemble: Ensemble, design: DesignFile | None = None, year: int | None = None
) -> list[Section]:
    """The supply curves are those of `year`, or else of the last year. Only tables need the `design`."""
    parts: dict[str, Blocks] = {
        "In brief": iter(ensemble_story(ensemble)),
        "Failed draws and shortages": _troubles(ensemble),
        "Effect": _effect(ensemble) if EFFECT in ensemble.quantiles else iter(()),
        "Ranges": _ranges(ensemble),
        "Drivers": _drivers(ensemble),
        "By grid value": _by_grid_value(ensemble, design) if design else iter(()),
        "Supply curves": _curves(ensemble, year or int(ensemble.results["year"][-1])),
        "Divisions": _divisions(ensemble),
        "Design": _design(ensemble, design) if design else iter(()),
    }
    return [Section(heading, blocks) for heading, part in parts.items() if (blocks := list(part))]


def write_report(ensemble: Ensemble, design: DesignFile, path: Path) -> None:
    about, count = ensemble.results.attrs, ensemble.results.sizes["draw"]
    compared = EFFECT in ensemble.quantiles
    sections = ensemble_sections(ensemble, design)
    title = f"{about['compared_title']} against {about['title']}" if compared else about["title"]
    subtitle = (
        f"{count:,} draws of the design '{about['design']}', seed {about['seed']}. "
        f"Money is in {about['dollar_year']} dollars. nems-ethanol {about['package_version']}."
    )
    write_page(path, f"Ensemble: {title}", subtitle, sections)


def _titles(ensemble: Ensemble) -> dict[str, str]:
    """The cases' titles, by what their figures are of."""
    about = ensemble.results.attrs
    if COMPARED not in ensemble.quantiles:
        return {BASE: about["title"]}
    same = about["compared_title"] == about["title"]
    return {BASE: about["title"], COMPARED: about["compared_title"] + " (compared)" * same}


def _unit(ensemble: Ensemble, name: str) -> str:
    return unit_of(name, ensemble.results.attrs["dollar_year"])


def _span(ensemble: Ensemble) -> str:
    years = ensemble.results["year"].values
    return f"{years[0]} to {years[-1]}"


def _troubles(ensemble: Ensemble) -> Blocks:
    results, count = ensemble.results, ensemble.results.sizes["draw"]
    troubles = {
        "cause": (
            "No draw failed.",
            "failed. They are left out of every band, so the bands miss whatever made them fail.",
        ),
        "shortage": (
            "No draw has a shortage.",
            "have unmet demand. They stay in the bands, and their prices reflect the shortage penalty.",
        ),
    }
    for name, (none, some) in troubles.items():
        common = common_texts(results[name])
        yield (
            f"{common['draws'].sum():,} of {count:,} draws {some} draws.csv lists each."
            if len(common)
            else none
        )
        if len(common):
            if name == "shortage":  # The cause of a failure may name a key that is to be mended.
                common["example"] = common["example"].map(with_readable_keys)
            yield common.head(ROWS_SHOWN).set_axis(["Draws", "First draw", f"Its {name}"], axis=1)
    yield from (f"Warning: {warning}" for warning in ensemble.warnings)


def _spread_table(ensemble: Ensemble, of: str) -> pd.DataFrame:
    rows = []
    for name in headline_of(ensemble.results):
        means = mean_over_years(ensemble.results, name, of)
        row = {"Figure": VARIABLES[name].title, "Unit": _unit(ensemble, name), "Mean": means.mean()}
        row |= {heading: means.quantile(level) for heading, level in _SPREAD.items()}
        if of == EFFECT:
            row |= {"% of draws higher": 100 * (means > 0).mean(), "% lower": 100 * (means < 0).mean()}
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.assign(**{name: table[name].round().astype(int) for name in table if name.startswith("%")})


def _fans(ensemble: Ensemble, titles: dict[str, str], prefix: str = "") -> Blocks:
    still = []
    for name in (*HEADLINE[:3], "cellulosic_rin_price", *headline_of(ensemble.results)[3:]):
        bands = {title: national_band(ensemble.quantiles[of], name) for of, title in titles.items()}
        if any(band.abs().to_numpy().max() > 1e-6 for band in bands.values()):
            yield fan_chart(prefix + VARIABLES[name].title, _unit(ensemble, name), bands)
        else:
            still.append(VARIABLES[name].title)
    if still:
        yield f"Zero from the 5% to the 95% quantile in every year, and so not charted: {'; '.join(still)}."


def _effect(ensemble: Ensemble) -> Blocks:
    titles = _titles(ensemble)
    yield (
        f"An effect is {titles[COMPARED]} less {titles[BASE]}, within one draw. "
        f"The table gives national yearly means for {_span(ensemble)}."
    )
    yield _spread_table(ensemble, EFFECT)
    yield from _fans(ensemble, {EFFECT: "Effect"}, "Effect: ")


def _ranges(ensemble: Ensemble) -> Blocks:
    for of, title in _titles(ensemble).items():
        yield f"{title}: national yearly means for {_span(ensemble)}, across the draws."
        yield _spread_table(ensemble, of)
    yield "Each year's quantiles stand alone: the edge of a band is not the path of any one draw."
    yield from _fans(ensemble, _titles(ensemble))


def _drivers(ensemble: Ensemble) -> Blocks:
    table = ensemble.drivers.table
    if len(table):
        yield f"The inputs, ranked by their weight in each national yearly mean for {_span(ensemble)}."
    yield from ensemble.drivers.notes
    for of, rows in table.groupby("of", sort=False):
        titles = {name: "Effect: " * (of == EFFECT) + VARIABLES[name].title for name in rows["variable"]}
        grid = rows.pivot(index="variable", columns="input", values="value").loc[list(titles)]
        leading = rows.groupby("input")["rank"].mean().sort_values(kind="stable").index[:ROWS_SHOWN]
        yield (
            grid[leading]
            .rename(index=titles, columns=readable)
            .reset_index(names="Figure", allow_duplicates=True)
        )
        for name in (each for each in _DRIVERS_CHARTED if each in titles):
            chosen = rows[rows["variable"] == name]
            x_title = {
                "morris_mu_star": f"Morris mu* ({_unit(ensemble, name)})",
                "own_share": "Share of the variance, with the other inputs held",
            }.get(chosen["measure"].iloc[0], "Share of the variance, with its 95% confidence interval")
            yield driver_chart(f"{titles[name]}: drivers", chosen, x_title)


def _by_grid_value(ensemble: Ensemble, design: DesignFile) -> Blocks:
    results, of = ensemble.results, EFFECT if EFFECT in ensemble.quantiles else BASE
    means = pd.DataFrame(
        {
            f"{VARIABLES[name].title} ({_unit(ensemble, name)})": mean_over_years(results, name, of)
            for name in HEADLINE
        }
    )
    for name in (name for name, grid in design.grids.items() if len(grid) > 1):
        values = results["input_value"].sel(input=name).values[results["status"].values == OK]
        figure = f"{'effect on the ' * (of == EFFECT)}national yearly mean"
        yield f"The median {figure} at each value of {in_sentence(name)}."
        yield means.groupby(values).median().rename(index="{:g}".format).reset_index(names="Value")


def _curves(ensemble: Ensemble, year: int) -> Blocks:
    titles = _titles(ensemble)
    yield (
        f"The national curves of {year}, as the price at shares of all that is offered. "
        "quantiles.csv has every year and division."
    )
    for feedstock in feedstocks_among(variable_names(ensemble.results)):
        bands = {title: curve_band(ensemble.quantiles[of], feedstock, year) for of, title in titles.items()}
        if not (bands := {title: band for title, band in bands.items() if len(band)}):
            continue
        offered = national_band(ensemble.quantiles[BASE], curve_quantity(feedstock)).loc[year]
        title, unit = f"{readable(feedstock)} ethanol supply, {year}", _unit(ensemble, "plant_gate_price")
        yield fan_chart(title, unit, bands, "Percent of the quantity offered")
        yield (
            f"In {titles[BASE]} the median quantity offered is {offered[0.5]:,.0f} million gallons "
            f"(5% to 95%: {offered[0.05]:,.0f} to {offered[0.95]:,.0f})."
        )


def _divisions(ensemble: Ensemble) -> Blocks:
    results, table = ensemble.results, ensemble.quantiles[BASE]
    year = int(results["year"][-1])
    rows = table[(table["year"] == year) & (table["division"] != NATION)]
    values = rows.set_index(["variable", "quantile", "division"])["value"].sort_index()
    columns = {"Division": results["division"].values, "Name": results["division_name"].values}
    for name in ("delivered_price", "production_mgal"):
        for heading, level in _SPREAD.items():
            columns[f"{VARIABLES[name].title}, {heading.lower()}"] = values[name, level].to_numpy()
    yield f"{results.attrs['title']} in {year}, in dollars a gallon and million gallons."
    yield pd.DataFrame(columns)


def _design(ensemble: Ensemble, design: DesignFile) -> Blocks:
    drawn = ensemble.results["input_value"].to_pandas()
    yield (
        f"{design.description or 'The design'}. Sampled by the {readable(design.method)} method; design.toml "
        "is the file. An input is drawn once for each projection, and holds in all the years that it covers."
    )
    yield pd.DataFrame(
        {"Input": readable(name), "Change": _change(entry)}
        | {heading: drawn[name].quantile(level) for heading, level in _SPREAD.items()}
        | {"Source": entry.source or "Not stated"}
        for name, entry in design.entries.items()
    )
    varying = [name for name in design.distributions if drawn[name].nunique() > 1]
    if 1 < len(varying) <= ROWS_SHOWN:
        yield "Rank correlations of the inputs as they were drawn."
        yield (
            drawn[varying]
            .rename(columns=readable)
            .corr("spearman")
            .reset_index(names="Input", allow_duplicates=True)
        )


def _change(entry: Input | PlantInput) -> str:
    if isinstance(entry, PlantInput):
        return f"{readable(entry.technology)} is {entry.plant}, at this percentile of cost"
    targets = (
        " ".join([each.table, *filter(None, [each.column]), *map(str, each.where.values())])
        for each in (entry, *entry.also)
    )
    return f"{entry.operation} {entry.setting or ' and '.join(targets)}"
