"""The files that `plant netback` and `plant allocate` have in common: inputs, summary, sweep and page."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import tomli_w

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.plant.netback.allocation import Allocation
from nems_ethanol.plant.netback.study import Netback
from nems_ethanol.plant.netback.sweep import Sweep
from nems_ethanol.reports.names import in_sentence
from nems_ethanol.reports.page import Section, number, write_page
from nems_ethanol.reports.plants.input_names import input_name, input_words
from nems_ethanol.reports.plants.response_chart import response_chart, value_text
from nems_ethanol.reports.prose import listed

RESPONSE_TITLES = {
    "netback": "Netback ($/t)",
    "netback_per_gj": "Netback ($/GJ)",
    "unit_cost_per_gj": "Cost of energy ($/GJ)",
    "npv": "NPV ($)",
    "irr": "IRR (fraction)",
    "payback_years": "Payback (years)",
}


def response_title(response: str) -> str:
    measure, _, product = response.partition(".")
    return RESPONSE_TITLES.get(response, f"{input_name(measure)} of {in_sentence(product)} ($/t)")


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
    story: Sequence[str],
    sections: Sequence[Section],
    sweep: Sweep | None,
) -> None:
    """Write the folder whole. Its `plant.toml` holds the inputs after any overrides, and runs as it is."""
    plant = result.plant
    tables = dict(tables)
    sections = [Section("In brief", [*story, *([_sweep_story(sweep)] if sweep else [])]), *sections]
    if sweep:
        tables |= {"grid": sweep.points} | ({} if sweep.anova is None else {"anova": sweep.anova})
        sections += _sweep_sections(sweep)
    if plant.sources:
        sources = pd.DataFrame(
            [(input_name(key), text) for key, text in plant.sources.items()], columns=["Input", "Source"]
        )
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
    notes = [
        f"Every value of {' with every value of '.join(map(input_words, sweep.keys))}.",
        *sweep.gaps(response_title),
    ]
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
            title = response_title(response)
            blocks.append(response_chart(sweep.points, sweep.keys, response, title, _name_and_unit(title)[1]))
            if sweep.anova is not None:
                cells = anova_cells(sweep.anova, response)
                blocks.append(cells.assign(Source=cells["Source"].map(input_name)))
    return [Section("Sweep", blocks)]


def _sweep_story(sweep: Sweep) -> str:
    response = sweep.responses[0]
    name, unit = _name_and_unit(response_title(response))
    values = sweep.points[response].dropna()

    def at(row: object) -> str:
        place = listed([f"{input_words(key)} at {value_text(sweep.points[key][row])}" for key in sweep.keys])
        return f"{number(values[row], 2)} {unit}, with {place}"

    opening = f"Over the sweep, the {name[:1].lower()}{name[1:]}"
    if len(values) < len(sweep.points):
        opening += f" has a value at only {len(values)} of {len(sweep.points)} points, where it"
    if number(values.min(), 2) == number(values.max(), 2):
        return f"{opening} stays at {number(values.min(), 2)} {unit}."
    said = f"{opening} runs from {at(values.idxmin())}, to {at(values.idxmax())}."
    if len(sweep.keys) == 2:
        ranges = {key: np.ptp(values.groupby(sweep.points[key]).mean().to_numpy()) for key in sweep.keys}
        weaker, stronger = sorted(ranges, key=ranges.__getitem__)
        said += (
            f" On average, {input_words(stronger)} moves it by {number(ranges[stronger], 2)} {unit} over its "
            f"range, and {input_words(weaker)} by {number(ranges[weaker], 2)}."
        )
    return said


def _name_and_unit(title: str) -> tuple[str, str]:
    name, _, unit = title.rpartition(" (")
    return name, unit.rstrip(")")
