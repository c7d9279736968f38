"""The `validate` command."""

from typing import TYPE_CHECKING

from nems_ethanol.cli.printing import (
    JsonOption,
    OutOption,
    console,
    print_json,
    print_table,
    say,
    say_wrapped,
)

if TYPE_CHECKING:
    from nems_ethanol.reports.page import TextTable
    from nems_ethanol.validation.backcast import Backcast


def validate(out: OutOption = None, as_json: JsonOption = False) -> None:
    """Recompute the published figures and the backcast, misses included."""
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.validation import gather, story
    from nems_ethanol.validation.backcast import SOURCE
    from nems_ethanol.validation.output import VALIDATION, write_validation
    from nems_ethanol.validation.tables import check_tables

    if out:
        check_output_folder(out, VALIDATION)
    with console(stderr=True).status("Recomputing the published figures and the backcast"):
        validation = gather.validate()
        if out:
            write_validation(validation, out)
    summary, backcast = validation.summary(), validation.backcast
    if as_json:
        tables = {"summary": summary, "backcast": backcast.years, "backcast_divisions": backcast.divisions}
        records = {name: table.to_dict("records") for name, table in tables.items()}
        records["checks"] = validation.records()
        records["backcast_errors"] = backcast.errors().to_dict("records")
        print_json(
            {
                "ok": True,
                "format_version": 1,
                "folder": out,
                **records,
                "worst_division": backcast.worst_division,
            }
        )
        return
    for study, checks in validation.by_study().items():
        if study == SOURCE:
            _print_years(backcast)
        texts, notes = check_tables(checks)
        for position, table in enumerate(texts):
            title = "Backcast scores" if study == SOURCE else study
            _print(title + ", continued" * bool(position), table)
        console().print("".join(f"{note}\n" for note in notes))
    print_table("Summary", gather.SUMMARY_COLUMNS, summary.itertuples(index=False))
    say(f"{summary['misses'].sum()} of {summary['figures'].sum()} figures miss; each is marked MISS above.")
    say(f"{summary['in_sample'].sum()} are in sample: an input was fitted to them, so none is a match.\n")
    _print("The backcast in brief", story.headline_table(validation))
    say_wrapped(story.YARDSTICK)
    say(f"\n{story.WORSE}:")
    for sentence in story.misses(validation):
        say_wrapped(f"- {sentence}")
    if out:
        say(f"\nTables and plots are in {out}")


def _print(title: str, table: "TextTable") -> None:
    print_table(title, table.columns, table.rows, tight=True)


def _print_years(backcast: "Backcast") -> None:
    from nems_ethanol.validation.observed import CAUTIONS
    from nems_ethanol.validation.tables import YEARS_KEY, unit_text, years_table

    say_wrapped(f"The backcast, year by year. {YEARS_KEY} {CAUTIONS}")
    say("")
    for title, history in backcast.headlines().items():
        _print(f"{title} ({unit_text(history).lower()})", years_table(history))
