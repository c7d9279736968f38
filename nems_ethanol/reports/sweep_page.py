"""The sentences and the page that show a sweep."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.model.parts import TABLES
from nems_ethanol.reports.charts import DASHES, frame_layout
from nems_ethanol.reports.names import capitalised, in_sentence
from nems_ethanol.reports.page import (
    Control,
    Notice,
    Panel,
    Section,
    TextTable,
    View,
    label,
    number,
    write_page,
)
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.figures import Figure

VALUE_COLUMNS = ("value", "second_value")
# Of the figures that moved, these are told first, and last.
_LEADING = ("production_mgal", "delivered_price", "rin_price", "cellulosic_plants_mgal", "treasury_cost_musd")
_LAST = ("received_mgal", "shipped_mgal")
_UNIT_IN_NAME = re.compile(r"(^|_)(usd_per_.*|mgal)$")
_WORDS = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}

Figures = Mapping[str, Figure]
Record = Mapping[str, Any]


def moved_figures(table: pd.DataFrame, record: Record, figures: Figures) -> tuple[int, list[str]]:
    """The year to show, and the figures that differ between points in it by as much as is printed.

    The year is the one asked for, or the one in which the target is met, or that of the widest response.
    """
    by_year = table.groupby("year")[list(figures)]
    spread = by_year.max() - by_year.min()
    spread = spread.where(spread >= [0.5 * 10.0**-each.decimals for each in figures.values()], 0.0)
    reached = [answer["after"]["year"] for answer in record["answers"] if answer["after"]]
    widest = (spread / spread.max()).sum(axis=1).idxmax()
    year = int(record["year"] or (reached[0] if reached else widest))
    first = [record["target"]["figure"]] if record["target"] else []
    ordered = dict.fromkeys([*first, *_LEADING, *(name for name in figures if name not in _LAST), *_LAST])
    return year, [name for name in ordered if spread[name][year] > 0]


def sweep_sentences(table: pd.DataFrame, record: Record, figures: Figures) -> list[str]:
    ranges = " and ".join(
        f"{_in_words(each['key'])} from {each['values'][0]:,} to {each['values'][-1]:,}"
        + (f" {each['unit']}" if each["unit"] else "")
        for each in record["varied"]
    )
    points = len(table) // table["year"].nunique()
    sentences = [f"This sweep of {record['case']} varies {ranges}, at {points} points."]
    sentences[0] += f" Results are in {record['dollar_year']} dollars."
    sentences += [" ".join(_answer(answer, record, figures)) for answer in record["answers"]]
    year, moved = moved_figures(table, record, figures)
    rows = table[(table["year"] == year) & (table["status"] != "refused")]
    for name in moved[:3]:
        amounts, figure = rows[name].round(figures[name].decimals + 1), figures[name]
        verb, ends = "ranges", (rows[name].min(), rows[name].max())
        if len(record["varied"]) == 1 and amounts.is_monotonic_increasing:
            verb = "rises"
        elif len(record["varied"]) == 1 and amounts.is_monotonic_decreasing:
            verb, ends = "falls", ends[::-1]
        start, end = (number(each, figure.decimals) for each in ends)
        sentences.append(f"{figure.title} in {year} {verb} from {start} to {end} {figure.unit}.")
    if not moved:
        sentences.append(f"No national figure moves in {year}.")
    for status, words in (("refused", "could not be run"), ("shortage", "had a shortage")):
        if count := sum(note["status"] == status for note in record["notes"]):
            sentences.append(f"{count} of the runs {words}.")
    return sentences


def _answer(answer: Record, record: Record, figures: Figures) -> Iterator[str]:
    target, before, after = record["target"], answer["before"], answer["after"]
    figure = figures[target["figure"]]

    def amount(reading: Record) -> str:
        return number(reading["figure"], figure.decimals) + " (with a shortage)" * reading["shortage"]

    def told(reading: Record) -> str:
        # A near miss must not be rounded to the target itself.
        is_near = 0 < abs(reading["figure"] - target["level"]) < 10.0**-figure.decimals
        text = number(reading["figure"], figure.decimals + 2 * is_near)
        return f"{text} at {reading['value']:,g}" + " (with a shortage)" * reading["shortage"]

    if "second_value" in answer:
        yield f"With {record['varied'][1]['key']} at {answer['second_value']:,}:"
    level = f"{_WORDS[target['comparison']]} {target['level']:,g} {figure.unit}"
    goal = f"The target, {figure.title} {level} in {target['year'] or 'any year'},"
    if answer["status"] == "reached":
        unit = record["varied"][0]["unit"]
        yield f"{goal} is first met {_where_met(answer, record)}{f' {unit}' * bool(unit)}."
        start, end = amount(before), amount(after)
        course = f"is {end}" if start == end else f"goes from {start} to {end}"
        yield f"There the figure {course}" + ("." if target["year"] else f" in {after['year']}.")
    elif answer["status"] == "met_at_start":
        yield f"{goal} is already met at the start: the figure is {told(after)}. Start the range further out."
    else:
        yield f"{goal} is not met at any point of the grid."
        if before:
            yield f"The nearest figure is {told(before)}. Try a wider range or more points."
    if answer["lost_again"] is not None:
        yield f"It is missed again at {answer['lost_again']:,g}."
    if answer["refused"]:
        yield f"The search left out {len(answer['refused'])} of its values, which could not be run."


def _where_met(answer: Record, record: Record) -> str:
    """To the last digit on which the ends of the search's bracket agree, so that every digit is known."""
    before, after = answer["before"]["value"], answer["after"]["value"]
    if record["varied"][0]["whole_numbers"] and abs(after - before) == 1:
        return f"at {after}"
    decimals = math.floor(-math.log10(abs(after - before)))
    while round(before, decimals) != round(after, decimals):
        decimals -= 1
    # A search that a refused run cut short has too wide a bracket to stand for one figure.
    was_cut_short = any(min(before, after) < value < max(before, after) for value in answer["refused"])
    if was_cut_short or not round(after, decimals):
        return f"between {before:,} and {after:,}"
    return f"at about {number(round(after, decimals), max(decimals, 0))}"


def note_lines(record: Record) -> list[str]:
    return [f"At {' and '.join(map(str, note['point']))}: {note['message']}" for note in record["notes"]]


def moved_table(table: pd.DataFrame, record: Record, figures: Figures) -> tuple[int, TextTable]:
    """Each figure that moved, at the first and last points that ran, with its least and its most."""
    year, moved = moved_figures(table, record, figures)
    rows = table[(table["year"] == year) & (table["status"] != "refused")]
    values = rows[list(VALUE_COLUMNS[: len(record["varied"])])].to_numpy()
    ends = ["At " + ", ".join(f"{value:,g}" for value in values[at]) for at in (0, -1)]
    cells = [
        [figures[name].title, record["units"][name]]
        + [
            number(amount, figures[name].decimals)
            for amount in (rows[name].iloc[0], rows[name].iloc[-1], rows[name].min(), rows[name].max())
        ]
        for name in moved
    ]
    return year, TextTable(["Figure", "Unit", *ends, "Least", "Most"], cells, left=2)


def write_sweep_page(path: Path, table: pd.DataFrame, record: Record, figures: Figures) -> None:
    year, moved = moved_table(table, record, figures)
    lines = [*note_lines(record), *record["warnings"]]
    notices = [Notice("Points to read with care", lines)] if lines else []
    sections = [
        Section("In brief", [*sweep_sentences(table, record, figures), *notices]),
        Section("The response", [_panel(table, record, figures)]),
        Section(f"What moved in {year}", [moved if moved.rows else "Nothing did."]),
    ]
    case = " + ".join((record["case"], *record["scenarios"], *record["overrides"]))
    keys = " and ".join(each["key"] for each in record["varied"])
    names = " and ".join(_in_words(each["key"]) for each in record["varied"])
    write_page(
        path,
        f"The response to {names}",
        f"{case}, varying {keys}, in {record['dollar_year']} dollars",
        sections,
    )


def _panel(table: pd.DataFrame, record: Record, figures: Figures) -> Panel:
    year, moved = moved_figures(table, record, figures)
    names, years = list(dict.fromkeys([*moved, *figures])), table["year"].unique().tolist()
    first, *second = record["varied"]
    lines = [label(f"{value:,}") for value in second[0]["values"]] if second else [""]
    # By figure, year, line and value. A refused point is a gap.
    shape = (len(first["values"]), len(lines), len(years), len(names))
    amounts = table[names].to_numpy(float).round(4).reshape(shape).transpose(3, 2, 1, 0)
    target = record["target"]
    data = {
        "x": first["values"],
        "y": np.where(np.isnan(amounts), np.array(None), amounts).tolist(),
        "lines": lines,
        "dashes": DASHES,
        "legend": label(_named(second[0])) if second else "",
        "units": [label(record["units"][name]) for name in names],
        "target": target and {"figure": names.index(target["figure"]), "level": target["level"]},
        "answers": [
            _mark(answer, record, years) | {"line": line}
            for line, answer in enumerate(record["answers"])
            if answer["status"] == "reached"
        ],
    }
    controls = [
        Control("Figure", [figures[name].title for name in names]),
        Control("Year", years, years.index(year)),
    ]
    layout = frame_layout("The nation's response", _named(first), "", 460)
    return Panel(controls, [View("response", layout)], data)


def _mark(answer: Record, record: Record, years: list[int]) -> dict[str, Any]:
    runs = [
        {"x": run["value"], "y": run["figure"], "year": years.index(run["year"]), "meets": meets}
        for run, meets in ((answer["before"], False), (answer["after"], True))
    ]
    return {"x": answer["after"]["value"], "text": f"Met {_where_met(answer, record)}", "runs": runs}


def _words(key: str) -> tuple[str, str]:
    """What is varied, and which part of it: "the mandates" and "volume, RFS total, 2030"."""
    table, *parts = key.rstrip("*+ ").split(".")
    if table not in TABLES:
        return in_sentence(table), ", ".join(map(in_sentence, parts))
    columns = [value.name for value in TABLES[table].values]
    column = next((part for part in parts if part in columns), "")
    phrase = topic_of(f"{table}.{column}").phrase
    # The column is named only if the phrase could mean another of the table's.
    named = _UNIT_IN_NAME.sub("", column) if len(columns) > 1 and phrase == topic_of(table).phrase else ""
    others = (part for part in parts if part != column)
    return phrase, ", ".join(map(in_sentence, filter(None, (named, *others))))


def _in_words(key: str) -> str:
    phrase, part = _words(key)
    return f"{phrase} ({part})" if part else phrase


def _named(varied: Record) -> str:
    words = ": ".join(filter(None, _words(varied["key"]))).removeprefix("the ")
    return capitalised(words) + (f" ({varied['unit']})" if varied["unit"] else "")
