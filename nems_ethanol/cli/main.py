"""The `nems-ethanol` program. Commands import the model inside their bodies, so `--help` is quick."""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

import typer

from nems_ethanol import __version__
from nems_ethanol.cli import (
    audit,
    cases,
    compare,
    ensemble,
    export,
    import_files,
    plant,
    run,
    serve,
    sweep,
    trace,
    validate,
)
from nems_ethanol.cli.printing import escaping_streams, print_json, say
from nems_ethanol.errors import InputError, Problem, SolverError
from nems_ethanol.files.shipped import other_use
from nems_ethanol.run.own_process import start_quickly

app = typer.Typer(
    help="An open model of US ethanol supply. With no arguments it runs the reference case.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(run.run)
app.command("serve")(serve.serve)
app.command("init")(cases.init)
app.command("check")(cases.check)
app.command("list")(cases.list_shipped)
app.command("import")(import_files.import_files)
app.command("export")(export.export)
app.command("trace")(trace.trace)
app.command("sweep")(sweep.sweep)
app.command("compare")(compare.compare)
app.command("audit")(audit.audit)
app.command("ensemble")(ensemble.ensemble)
app.command("validate")(validate.validate)
app.add_typer(plant.app, name="plant")


def _print_version(asked: bool) -> None:
    if asked:
        say(f"nems-ethanol {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _refuse_input_as_command(word: str) -> None:
    commands = {each.name for each in app.registered_commands} | {"plant"}
    if word not in commands and not word.startswith("-") and (mend := other_use(word)):
        raise InputError(Problem(f"'{word}' is not a command.", mend))


@escaping_streams()
def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 for success, 2 for bad input and 1 for anything else."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["run"]
    if arguments is None:
        start_quickly()
    try:
        _refuse_input_as_command(words[0])
        app(words, prog_name="nems-ethanol")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        count = len(error.problems)
        say(f"{count} problem{'' if count == 1 else 's'} in the input:", stderr=True)
        for problem in error.problems:
            say(f"- {problem}", stderr=True)
        if "--json" in words:
            print_json({"ok": False, "problems": [asdict(problem) for problem in error.problems]})
        return 2
    except (OSError, SolverError) as error:
        say(f"Stopped: {str(error).rstrip('.')}. Earlier results are unchanged.", stderr=True)
        return 1
    return 0
