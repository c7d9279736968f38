"""The `plant size` command."""

from typing import Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, print_json, print_table, say


def size(
    site: Annotated[
        str, typer.Argument(metavar="NAME_OR_FILE", help="A site, such as iowa-2020, or its file.")
    ],
    technology: Annotated[
        str, typer.Option("--technology", metavar="NAME_OR_FILE", help="Such as ethanol or steam-turbine.")
    ],
    changes: SetOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """The least-cost size of a plant at a site.

    --set changes a key of the site; start the key with 'crop.' or 'technology.' to change those files.
    --out adds cost curves, three sensitivity sweeps and, for a raster site, a cost map.
    """
    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides
    from nems_ethanol.plant.siting.size import plant_size
    from nems_ethanol.reports.plants.size import KIND, summary, write_plant_size
    from nems_ethanol.reports.plants.size_page import figures, headline

    if out:
        check_output_folder(out, KIND)
    plant = plant_size(site, technology, parse_overrides(changes or []))
    if out:
        write_plant_size(plant, out)
    if as_json:
        print_json(summary(plant))
        return
    project = plant.curve.project
    title = f"{project.technology_name} at {project.site_name} ({project.site.method}, {plant.solution})"
    rows = [(name, unit, value) for name, value, unit in figures(plant)]
    print_table(title, ["At the least-cost size", "Unit", "Value"], rows, left=2)
    for line in (*headline(plant), *plant.notes):
        say(line)
    if out:
        say(f"Report: {out / 'report.html'}")
