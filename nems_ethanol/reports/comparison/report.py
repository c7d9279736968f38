"""A comparison's report.html."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports import charts
from nems_ethanol.reports.charts import INK, bars, line, over_time
from nems_ethanol.reports.comparison.blocks import (
    changes_panel,
    chart_height,
    division_control,
    means_table,
    run_control,
    runs_table,
)
from nems_ethanol.reports.comparison.change_tables import (
    PUMP_NOTE,
    STEP_NOTE,
    input_amount,
    peaks_table,
    title_of,
    totals_rows,
    unit_of,
    yearly_names,
    yearly_rows,
)
from nems_ethanol.reports.comparison.gains import farms, land_use_blocks, who_gains, who_pays
from nems_ethanol.reports.comparison.limits import limit_blocks
from nems_ethanol.reports.comparison.opening import opening, opening_chart, opening_table
from nems_ethanol.reports.comparison.region import map_blocks, region_blocks, region_name
from nems_ethanol.reports.comparison.story import comparison_story, period_of, tonne_cost_text
from nems_ethanol.reports.comparison.stress import stress_blocks
from nems_ethanol.reports.names import capitalised, readable, with_readable_keys
from nems_ethanol.reports.page import Block, Notice, Panel, Section, TextTable, number, write_page
from nems_ethanol.reports.run.limits import buyout_notes
from nems_ethanol.reports.run.report import NET_OF_CREDITS
from nems_ethanol.results.compare.abatement import tonne_cost
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import PUMP
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.compare.peaks import SMALLEST_MOVE
from nems_ethanol.results.compare.price_parts import PARTS
from nems_ethanol.results.compare.runs import ComparedRun
from nems_ethanol.results.figures import (
    FIGURES,
    PARTS_FIGURES,
    PRICE_WEIGHTS,
    RIN_MARKET,
)

_VOLUMES = (
    *("production_mgal", "cellulosic_mgal", "consumption_mgal", "imports_mgal", "exports_mgal", "unmet_mgal"),
    *("capacity_mgal", "ethanol_percent", "corn_use_million_bu", "biomass_ethanol_use_tbtu", "jet_mgal"),
)
_EMISSIONS = ("emissions_mt", "gasoline_displaced_mgal", "intensity_kg_per_mmbtu", "captured_mt")
_RINS_CHARTED = ("d4_rin_price", "biomass_diesel_mgal", "rin_bank_million")
# A limit may be no more than an assumption, so it is not called by its column's name.
_PART_NAMES = {part: readable(part) for part in PARTS} | {"scarcity": "Limits"}
_PART_COLOURS = (charts.SAND, charts.ROSE, charts.INDIGO, charts.WINE, charts.CYAN, charts.GREEN, charts.TEAL)


def comparison_sections(comparison: Comparison) -> list[Section]:
    warnings = comparison.warnings()
    notices = [Notice("Before you quote these figures", warnings)] if warnings else []
    openings, stories = (_paragraphs(comparison, tell) for tell in (opening, comparison_story))
    first = [
        Section("In brief", [*notices, *openings, opening_chart(comparison), *opening_table(comparison)])
    ]
    if comparison.division:
        first = [
            Section(region_name(comparison), [*notices, *region_blocks(comparison)]),
            Section("The nation, in brief", [*openings, *opening_table(comparison)]),
        ]
    return [
        *first,
        *([Section("Which signs hold", signs)] if (signs := stress_blocks(comparison)) else []),
        *([Section(f"What happens {period_of(comparison)}", stories)] if stories else []),
        *([Section("States", states)] if (states := map_blocks(comparison)) else []),
        Section("What differed in the inputs", _inputs(comparison)),
        *([Section("Largest changes", moved)] if (moved := _largest_changes(comparison)) else []),
        *([Section("Totals and years", totals)] if (totals := _totals(comparison)) else []),
        Section(
            "Volumes",
            [
                f"Tables give national means over {year_spans(comparison.years)}: the base's level, then "
                "each run's change from it. differences.csv has every year and division.",
                means_table(comparison, _VOLUMES),
                changes_panel(comparison, ("production_mgal", "consumption_mgal")),
            ],
        ),
        Section("Prices", _prices(comparison)),
        Section("RINs", _rins(comparison)),
        Section("Limits", limit_blocks(comparison)),
        Section(
            "Emissions",
            [
                "Life-cycle emissions of the gasoline and ethanol used in the US, and of biomass-based "
                "diesel and jet fuel less the fossil fuel that they displace. Exported ethanol is left out.",
                means_table(comparison, _EMISSIONS),
                changes_panel(comparison, _EMISSIONS),
                *land_use_blocks(comparison),
            ],
        ),
        *([Section("Farms", on_farms)] if (on_farms := farms(comparison)) else []),
        Section("Who pays", who_pays(comparison)),
        Section("Who gains", who_gains(comparison)),
        *([Section("Other figures", others)] if (others := _other_figures(comparison)) else []),
        Section("Cost per tonne avoided", _cost_per_tonne(comparison)),
    ]


def _paragraphs(comparison: Comparison, tell: Callable[[Comparison, ComparedRun], list[str]]) -> list[Block]:
    """With several runs each has one paragraph, so that no sentence can be taken for another run's."""
    told = [(each.run.name, tell(comparison, each)) for each in comparison.scenarios]
    if len(told) == 1:
        return list(told[0][1])
    return [f"{name}: {' '.join(paragraphs)}" for name, paragraphs in told if paragraphs]


def write_report(comparison: Comparison, path: Path) -> None:
    sections = comparison_sections(comparison)
    others = (
        comparison.scenarios[0].run.name
        if len(comparison.scenarios) == 1
        else f"{len(comparison.scenarios)} runs"
    )
    subtitle = f"{year_spans(comparison.years)}, in {comparison.dollar_year} dollars. "
    subtitle += "A change is a run less the base."
    write_page(path, f"Ethanol supply: {others} against {comparison.base.name}", subtitle, sections)


def _inputs(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for scenario in comparison.scenarios:
        if not scenario.inputs:
            blocks.append(f"{scenario.run.name}: no input differs from the base's in these years.")
            continue
        rows = [
            [
                capitalised(topic_of(each.input).phrase.removeprefix("the ")),
                each.input,
                with_readable_keys(each.where),
                each.years,
                with_readable_keys(each.example),
                each.unit,
                input_amount(each.base),
                input_amount(each.value),
            ]
            for each in scenario.inputs
        ]
        columns = ["Input", "Its key", "Where", "Years", "Largest change", "Unit", "Base", "This run"]
        blocks += [f"{scenario.run.name}:", TextTable(columns, rows, left=6)]
    return blocks


def _largest_changes(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for scenario in comparison.scenarios:
        if (table := peaks_table(comparison, scenario)).rows:
            blocks += [f"{scenario.run.name}:", table]
    note = (
        "A mean can hide a short, sharp change, so these tables give each national figure in the year when "
        f"it changes most. One that never changes by {SMALLEST_MOVE:.1%} of the market's size is left out."
    )
    return [f"{note} {STEP_NOTE} {PUMP_NOTE}", *blocks] if blocks else []


def _totals(comparison: Comparison) -> list[Block]:
    if not (rows := totals_rows(comparison)):
        return []
    years = comparison.years
    blocks: list[Block] = [
        f"The base's total over {year_spans(years)}, then each run's change from it. Prices are not summed. "
        f"{comparison.terms.discounting} totals.csv and yearly_changes.csv have every figure.",
        runs_table(comparison, ["Total", "Unit", "Base"], rows),
    ]
    for scenario in comparison.scenarios:
        if names := yearly_names(scenario):
            columns = [
                f"{title_of(name)} ({unit_of(name, comparison).removesuffix('/yr')})" for name in names
            ]
            rows = yearly_rows(
                comparison,
                scenario,
                years,
                f"Present\N{NO-BREAK SPACE}value ({comparison.terms.present_value_dollar_year} USD)",
            )
            blocks += [f"{scenario.run.name}, the change year by year:", TextTable(["Year", *columns], rows)]
    return blocks


def _prices(comparison: Comparison) -> list[Block]:
    unit, scenarios = FIGURES["delivered_price"].unit_in(comparison.dollar_year), comparison.scenarios
    views = []
    rows: list[Sequence[str]] = []
    for price in PRICE_WEIGHTS:
        parts = np.array([each.price_parts[price] for each in scenarios])
        traces = [bars(_PART_NAMES[part], parts[..., at], _PART_COLOURS[at]) for at, part in enumerate(PARTS)]
        traces.append(line("Whole change", np.array([each.changes[price] for each in scenarios]), colour=INK))
        views.append(over_time(f"{FIGURES[price].title}: why it changes", f"Change ({unit})", traces))
        rows += means_table(comparison, [price]).rows
        rows += [
            [
                f"\N{EM SPACE}{_PART_NAMES[part]}",
                "",
                "",
                *(number(mean, 3, signed=True) for mean in parts[:, NATION, :, at].mean(axis=1)),
            ]
            for at, part in enumerate(PARTS)
        ]
    rows += means_table(comparison, ["market_price", "plant_margin", "corn_price"]).rows
    controls = [run_control(comparison), division_control(comparison)]
    return [
        NET_OF_CREDITS,
        "Each change is split into seven parts that sum to it, read from one typical plant in both runs. "
        "Feedstock is net of coproducts and power sales. Capital includes operating costs other than "
        "energy. Incentive is all that plants earn beyond the price: credits, premiums and capture, less "
        "any carbon price. Limits are the rent of caps, growth limits and full links. Margin is what the "
        "plant earns beyond these, which rises as plants fill up.",
        runs_table(comparison, ["Mean a year", "Unit", "Base"], rows),
        Panel(controls, views, {"years": comparison.years}, columns=2),
        _at_the_pump(comparison),
    ]


def _at_the_pump(comparison: Comparison) -> Panel:
    traces = [
        line(each.run.name, 100 * each.changes[PUMP], at) for at, each in enumerate(comparison.scenarios)
    ]
    unit = f"Change ({unit_of(PUMP, comparison)})"
    view = over_time(f"{title_of(PUMP)}: change", unit, traces, chart_height(comparison))
    return Panel([division_control(comparison)], [view], {"years": comparison.years})


def _rins(comparison: Comparison) -> list[Block]:
    notes: dict[str, list[str]] = {}
    for run in comparison.runs:
        for note in buyout_notes(run.results):
            notes.setdefault(note, []).append(run.name)
    has_premium = any(run.figures["cellulosic_premium"].any() for run in comparison.runs)
    market = RIN_MARKET if any("category_price" in run.results for run in comparison.runs) else ()
    charted = _RINS_CHARTED if market else ("cellulosic_premium" if has_premium else "buyout_mgal",)
    return [
        "The cellulosic premium is what a cellulosic RIN fetches above an ordinary one.",
        *(f"{note} ({'; '.join(names)})" for note, names in notes.items()),
        means_table(comparison, ("rin_price", "cellulosic_premium", "buyout_mgal", *market)),
        changes_panel(comparison, ("rin_price", *charted)),
    ]


def _other_figures(comparison: Comparison) -> list[Block]:
    """Those that differ, or that only some runs have."""
    base = comparison.base.figures

    def differs(name: str, scenario: ComparedRun) -> bool:
        before, after = (np.nan_to_num(each[name][NATION]) for each in (base, scenario.run.figures))
        return bool((after - before).round(FIGURES[name].decimals).any())

    rows = [
        [
            FIGURES[name].title,
            FIGURES[name].unit_in(comparison.dollar_year),
            *(
                "none"
                if np.isnan(mean := run.figures[name][NATION].mean())
                else number(mean, FIGURES[name].decimals)
                for run in comparison.runs
            ),
        ]
        for name in PARTS_FIGURES
        if any(differs(name, each) for each in comparison.scenarios)
    ]
    note = "These are each run's own level, and not its change."
    return [note, runs_table(comparison, ["Mean a year", "Unit", "Base"], rows)] if rows else []


def _cost_per_tonne(comparison: Comparison) -> list[Block]:
    dollars = f"{comparison.dollar_year} USD"
    rows, notes = [], []
    for each in comparison.scenarios:
        costs = [tonne_cost(comparison.base, each, buyouts) for buyouts in (True, False)]
        rows.append(
            [
                each.run.name,
                number(-each.total_change("emissions_mt"), 1),
                number(each.total_change("net_cost_musd"), 0),
                *("not given" if cost.value is None else number(cost.value, 0) for cost in costs),
            ]
        )
        notes.append(f"{each.run.name}: {tonne_cost_text(costs[0])}")
        if costs[0].value is not None and costs[1].value is None:
            notes.append(f"Without buy-outs: {tonne_cost_text(costs[1])}")
    columns = [
        "Run",
        "Avoided (million t CO2e)",
        f"Net cost (million {dollars})",
        f"Cost per tonne ({dollars}/t)",
    ]
    return [
        f"The net cost over the emissions avoided, both summed over {year_spans(comparison.years)} without "
        "discounting. It is given only where it measures what a policy pays to cut emissions.",
        TextTable([*columns, f"Without buy-outs ({dollars}/t)"], rows),
        *notes,
        "Buy-outs are waiver credits, and the RINs and states' credits of fuels outside the model, such as "
        "biogas. Their cost is counted, but the emissions of those fuels are not, so the last column "
        "leaves their cost out as well.",
    ]
