"""`list CASE`: a case's tables, columns and settings, from which a key of `--set` is made."""

import textwrap
import tomllib
from functools import cache
from typing import TYPE_CHECKING, Any

from nems_ethanol.cli.printing import LINE_WIDTH, print_json, print_table, say
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.shipped import INPUTS

if TYPE_CHECKING:
    from nems_ethanol.core.case import Case

_YEARS = {"each": ["each year"], "interpolated": ["any years"], "none": []}


@cache
def table_descriptions() -> dict[str, str]:
    return tomllib.loads((INPUTS / "tables.toml").read_text(encoding="utf-8"))["about"]


def list_case(case: "Case", name: str | None, as_json: bool) -> None:
    from nems_ethanol.files.settings import dotted_keys

    if name is not None and name not in case.tables:
        raise InputError(Problem(f"The case has no table '{name}'.", suggest(name, case.tables), "--table"))
    dollar_year = case.settings.dollar_year
    tables = {each: _described(case, each) for each in ([name] if name else sorted(case.tables))}
    settings = {} if name else dotted_keys(case.settings.model_dump(mode="json"))
    if as_json:
        about = {"ok": True, "case": case.name, "dollar_year": dollar_year, "years": list(case.years)}
        print_json(about | {"tables": tables, "settings": settings})
        return
    say(f"{case.name}, {case.years[0]} to {case.years[-1]}. Its dollar year is {dollar_year}.")
    for each, table in tables.items():
        keys = ", ".join(["year"] * table["by_year"] + list(table["keys"]))
        title = f"{each}, by {keys}" if keys else each
        columns = table["columns"].items()
        if name is None:
            say(f"\n{title}")
            _say_indented(_in_words(table))
            for column, about in columns:
                say(f"  {each}.{column}  ({about['unit']}){_if_left_out(about['default'])}")
            continue
        rows = [
            [column, about["unit"], *(_shown(about[end]) for end in ("least", "most"))]
            for column, about in columns
        ]
        print_table(title, ["Column", "Unit", "Least", "Most"], rows, left=2)
        _say_indented(_in_words(table))
        for key, labels in table["keys"].items():
            say(f"{key}: {', '.join(map(str, labels))}")
        say("\nSources")
        for source in table["sources"]:
            _say_indented(f"{source['kind'].capitalize()}: {source['reference']}", hanging=2)
    if settings:
        say("\nSettings")
        for key, value in settings.items():
            say(f"  {key} = {'not set' if value is None else value}")
    say("\nChange a column with --set TABLE.COLUMN=VALUE. Labels and years may follow the column.")


def _described(case: "Case", name: str) -> dict[str, Any]:
    table, dollar_year, columns = case.tables[name], case.settings.dollar_year, {}
    for value in table.spec.values:
        cells = table.columns[value.name]
        limited = cells[abs(cells) < float("inf")]
        least, most = (float(limited.min()), float(limited.max())) if limited.size else (None, None)
        dollars = "nominal" if value.money == "nominal" else dollar_year
        unit = f"{dollars} {value.unit}" if value.money else value.unit
        default = "unlimited" if value.default == float("inf") else value.default
        columns[value.name] = {"unit": unit, "least": least, "most": most, "default": default}
    keys = {key: list(dict.fromkeys(table.labels(key))) for key in table.spec.keys}
    return {
        "by_year": table.spec.years != "none",
        "keys": keys,
        "columns": columns,
        "about": table_descriptions().get(name, ""),
        "optional": table.spec.optional,
        "years": table.spec.years,
        "layout": table.spec.layout,
        "sources": [
            {"kind": each.kind, "reference": each.reference} for each in case.sources if each.table == name
        ],
    }


def _in_words(table: dict[str, Any]) -> str:
    rules = ["optional"] * table["optional"] + [table["layout"]] + _YEARS[table["years"]]
    return f"{table['about']} [{', '.join(rules)}]".lstrip()


def _if_left_out(default: float | str | None) -> str:
    if default is None:
        return ""
    return f"  default {default if isinstance(default, str) else format(default, 'g')}"


def _say_indented(text: str, hanging: int = 0) -> None:
    later = " " * (2 + hanging)
    say(textwrap.fill(text, LINE_WIDTH, initial_indent="  ", subsequent_indent=later, break_on_hyphens=False))


def _shown(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.6g}"
