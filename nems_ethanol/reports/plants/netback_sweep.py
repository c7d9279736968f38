"""The files that `plant netback` and `plant allocate` have in common: inputs, summary, sweep and page."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
import tomli_w
from plotly.colors import sample_colorscale

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.plant.netback.allocation import Allocation
from nems_ethanol.plant.netback.study import Netback
from nems_ethanol.plant.netback.sweep import Sweep
from nems_ethanol.reports.page import COLOURS, Section, chart, label, write_page

RESPONSE_TITLES = {
    "netback": "Netback ($/t)",
    "netback_per_gj": "Netback ($/GJ)",
    "unit_cost_per_gj": "Cost of energy ($/GJ)",
    "npv": "NPV ($)",
    "irr": "IRR (fraction)",
    "payback_years": "Payback (years)",
}


def words(name: str) -> str:
    return name.replace("_", " ")


def response_title(response: str) -> str:
    measure, _, product = response.partition(".")
    return RESPONSE_TITLES.get(response, f"{words(measure).capitalize()} of {words(product)} ($/t)")


def anova_cells(anova: pd.DataFrame, response: str) -> pd.DataFrame:
    """One response's ANOVA as text, since its figures span too many powers of ten for fixed decimals."""
    rows = anova[anova["response"] == response].set_index("source").drop(columns="response")
    cells = rows.map(lambda value: "" if pd.isna(value) else f"{value:.5g}").reset_index()
    return cells.set_axis(["Source", "Sum of squares", "DF", "Mean square", "F", "p"], axis="columns")


def write_results(
    folder: Path,
    kind: str,
    title: str,
    result: Netback | Allocation,
    tables: Mapping[str, pd.DataFrame],
    sections: Sequence[Section],
    sweep: Sweep | None,
) -> None:
    """Write the folder whole. Its `plant.toml` holds the inputs after any overrides, and runs as it is."""
    plant = result.plant
    tables, sections = dict(tables), list(sections)
    if sweep:
        tables |= {"grid": sweep.points} | ({} if sweep.anova is None else {"anova": sweep.anova})
        sections += _sweep_sections(sweep)
    if plant.sources:
        sources = pd.DataFrame(list(plant.sources.items()), columns=["Input", "Source"])
        note = "As the plant file gives them. They do not cover values changed with --set or --grid."
        sections.append(Section("Sources", [note, sources]))
    inputs = {"format_version": 1, **plant.model_dump(mode="json", exclude_unset=True, exclude_none=True)}
    subtitle = f"{plant.description.rstrip('.')}. Money is in {plant.dollar_year} dollars.".lstrip(". ")
    with output_folder(folder, kind) as scratch:
        (scratch / "plant.toml").write_text(tomli_w.dumps(inputs), encoding="utf-8", errors="replace")
        write_json(result.summary(), scratch / "summary.json")
        for name, table in tables.items():
            write_csv(table, scratch / f"{name}.csv")
        write_page(scratch / "report.html", title, subtitle, sections)


def _sweep_sections(sweep: Sweep) -> list[Section]:
    notes = [f"Every value of {' with every value of '.join(sweep.keys)}.", *sweep.gaps()]
    if sweep.anova is not None:
        notes.append(
            "The model has no noise, so an ANOVA's error is the interaction of the two inputs. "
            "Its sums of squares rank the inputs over these ranges; "
            "its p-values are not evidence about real plants."
        )
    blocks: list[str | pd.DataFrame | go.Figure] = [*notes]
    for response in sweep.responses:
        # The netback per GJ is not charted, as it would repeat the chart of the netback per tonne.
        if response != "netback_per_gj" and sweep.points[response].notna().any():
            blocks.append(_sweep_chart(sweep, response))
            if sweep.anova is not None:
                blocks.append(anova_cells(sweep.anova, response))
    return [Section("Sweep", blocks)]


def _sweep_chart(sweep: Sweep, response: str) -> go.Figure:
    # A line needs numbers along it, so a key whose values are words goes to the legend.
    along, *across = sorted(sweep.keys, key=lambda key: not pd.api.types.is_numeric_dtype(sweep.points[key]))
    numeric = pd.api.types.is_numeric_dtype(sweep.points[along])
    points = sweep.points.sort_values(along, kind="stable") if numeric else sweep.points
    title = response_title(response)
    figure = chart(title, along, title.rpartition("(")[2].rstrip(")"))
    lines = list(points.groupby(across[0], sort=False)) if across else [(title, points)]
    colours = COLOURS if len(lines) <= len(COLOURS) else sample_colorscale("Viridis", len(lines))
    for (name, line), colour in zip(lines, colours, strict=False):
        figure.add_scatter(
            x=line[along].tolist() if numeric else [label(value) for value in line[along]],
            y=line[response].tolist(),
            name=label(name),
            mode="lines+markers" if numeric else "markers",
            line_color=colour,
            marker_color=colour,
        )
    return figure.update_layout(showlegend=bool(across), legend_title_text=label("".join(across)))
