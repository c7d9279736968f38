"""The `audit` command."""

from pathlib import Path
from typing import Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, print_json, say, say_wrapped


def audit(
    run: Annotated[
        Path, typer.Argument(metavar="RUN", help="The folder of a run, or a shipped case to run.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Check that a run is an equilibrium and that its accounts close."""
    from nems_ethanol.audit import auditing
    from nems_ethanol.case.load import load_case
    from nems_ethanol.files.shipped import names_a_shipped_case
    from nems_ethanol.results.names import ACCOUNTS_WARNING
    from nems_ethanol.results.stored_run import read_results
    from nems_ethanol.run.project import project

    results = project(load_case(run)) if names_a_shipped_case(run) else read_results(run)
    findings, title = auditing.audit(results), results.attrs["title"]
    failed = [each for each in findings if not each.holds]
    if as_json:
        print_json({"ok": not failed, "run": title, "checks": [each._asdict() for each in findings]})
    elif not failed:
        say(f"{title} passes all {len(findings)} checks.")
    else:
        say(f"{title} fails {len(failed)} of {len(findings)} checks:")
        for each in failed:
            worst = "" if each.gap is None else f" It is out by {each.gap:.4g} at most ({each.place})."
            say_wrapped(f"- {each.claim}: not so in {each.years}.{worst} {each.hint}".strip())
        if warning := results.attrs.get(ACCOUNTS_WARNING):
            say_wrapped(warning)
    raise typer.Exit(1 if failed else 0)
