"""The reports' charts as Plotly figures, for a notebook."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import xarray as xr

from nems_ethanol.core.schema import NATION
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.reports.comparison.report import comparison_sections
from nems_ethanol.reports.ensemble.report import ensemble_sections
from nems_ethanol.reports.page import Control, Panel, Section
from nems_ethanol.reports.panel_figures import view_figure
from nems_ethanol.reports.run.report import run_sections
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.dollars import in_dollars
from nems_ethanol.results.ensemble.summary import Ensemble
from nems_ethanol.results.figures import place_names
from nems_ethanol.results.whole_run import whole_run


class ChartSet(Mapping[str, go.Figure]):
    """Figures by their titles. Each is drawn when it is first asked for."""

    def __init__(self, drawings: Mapping[str, Callable[[], go.Figure]]) -> None:
        self._drawings = drawings
        self._drawn: dict[str, go.Figure] = {}

    def __getitem__(self, name: str) -> go.Figure:
        if name not in self._drawings:
            raise KeyError(f"There is no chart '{name}'. {suggest(name, self)}")
        if name not in self._drawn:
            self._drawn[name] = self._drawings[name]()
        return self._drawn[name]

    def __contains__(self, name: object) -> bool:
        return name in self._drawings

    def __iter__(self) -> Iterator[str]:
        return iter(self._drawings)

    def __len__(self) -> int:
        return len(self._drawings)

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        return Synopsis(f"{len(self)} charts, by name", list(self))


def charts(
    source: xr.Dataset | Comparison | Ensemble,
    *,
    year: int | None = None,
    division: str | int | None = None,
    run: str | None = None,
    dollars: int | str | None = None,
) -> ChartSet:
    """The charts of a run's, a comparison's or an ensemble's report, by their titles. No file is written.

    `year`, `division` (a name or a number) and a comparison's `run` stand for the page's menus. A chart
    that has no such menu is drawn as it is on the page. `dollars`, a year or "nominal", is for a run.
    """
    results = _dataset_of(source)
    if dollars is not None and not isinstance(source, xr.Dataset):
        mend = "Leave it out. For a comparison, give it to compare."
        raise InputError(Problem("Only a run's charts take other dollars.", mend, "charts", key="dollars"))
    choices: dict[str, Any] = {}
    if year is not None:
        choices["Year"] = _one_of(year, results["year"].values.tolist(), "year")
    if division is not None:
        choices["Division"] = _place(division, results)
    if run is not None:
        choices["Run"] = run
    if isinstance(source, Ensemble):
        sections = ensemble_sections(source, year=choices.pop("Year", None))
    elif isinstance(source, Comparison):
        sections = comparison_sections(source)
    else:
        sections = run_sections(in_dollars(results, dollars), choices.get("Year"))
    _check_menus(sections, choices)
    drawings: dict[str, Callable[[], go.Figure]] = {}
    for title, draw in _drawings(sections, choices):
        title = html.unescape(title)
        names = (title, *(f"{title} ({count + 2})" for count in range(len(drawings))))
        drawings[next(name for name in names if name not in drawings)] = draw
    return ChartSet(drawings)


def _dataset_of(source: object) -> xr.Dataset:
    if isinstance(source, Ensemble):
        return source.results
    if isinstance(source, Comparison):
        return source.base.results
    mend = "Give what project, read_results, compare, run_ensemble or read_ensemble returns."
    if not isinstance(source, xr.Dataset) or "inputs" not in source.attrs or "draw" in source.dims:
        raise InputError(Problem(f"This {type(source).__name__} is not a run's results.", mend, "charts"))
    return whole_run(source, "charts")


def _one_of(choice: object, options: Sequence[Any], argument: str) -> Any:
    for option in options:
        if str(option).casefold() == str(choice).casefold():
            return option
    mend = f"Use one of: {', '.join(map(str, options))}."
    raise InputError(Problem(f"There is no {argument} '{choice}'.", mend, "charts", key=argument))


def _place(division: str | int, results: xr.Dataset) -> str:
    names = place_names(results)
    numbered = dict(zip((NATION, *results["division"].values.tolist()), names, strict=True))
    return numbered.get(division) or _one_of(division, names, "division")


def _check_menus(sections: Sequence[Section], choices: dict[str, Any]) -> None:
    """A choice that no chart would heed is refused, so that no figure passes for what it is not."""
    panels = [block for section in sections for block in section.blocks if isinstance(block, Panel)]
    for name, choice in choices.items():
        menus = [control.options for panel in panels for control in panel.controls if control.name == name]
        if not menus:
            message = f"None of these charts is drawn for one {name.lower()}."
            raise InputError(Problem(message, "Leave it out.", "charts", key=name.lower()))
        choices[name] = _one_of(choice, max(menus, key=len), name.lower())


def _drawings(
    sections: Sequence[Section], choices: Mapping[str, Any]
) -> Iterator[tuple[str, Callable[[], go.Figure]]]:
    def position(control: Control) -> int:
        choice = choices.get(control.name)
        return control.options.index(choice) if choice in control.options else control.selected

    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, go.Figure):
            yield block.layout.title.text, partial(go.Figure, block)
        elif isinstance(block, Panel):
            chosen = list(map(position, block.controls))
            for view in block.views:
                yield view.layout["title"]["text"], partial(view_figure, block, view, chosen)
