"""EIA's surveyed plants as a register. What the survey lacks is taken from the register that a case has."""

from collections import Counter
from typing import Any, NamedTuple

from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.core.states import UsState
from nems_ethanol.files.tables.reader import normal_label
from nems_ethanol.importers.reading import DownloadReading, ImportedTable, some_of
from nems_ethanol.model.register.plants import TABLE


class SurveyedPlant(NamedTuple):
    state: UsState
    company: str
    city: str
    capacity: float

    @property
    def name(self) -> str:
        """As the survey spells it."""
        company, city = " ".join(self.company.split()), " ".join(self.city.split())
        name = company if city.lower() in company.lower() else f"{company}, {city}".strip(", ")
        return name or f"A plant in {self.state.name}"


def add_register(reading: DownloadReading, plants: list[SurveyedPlant], year: int, case: Case) -> None:
    """A case with no register passes the change over. It is written for `states`, so that it serves both."""
    case = case if TABLE in case.tables else load_case("states")
    table, by_state = case[TABLE], bool(case.divisions[0].census_division)
    places = {each.number: each.name if by_state else each.number for each in case.divisions}
    known: dict[str | int, dict[str, dict[str, Any]]] = {}
    for position, (name, division, technology) in enumerate(table.items):
        figures = {column: float(values[0, position]) for column, values in table.columns.items()}
        known.setdefault(places[int(division)], {})[normal_label(str(name))] = {
            "technology": technology,
            **figures,
        }
    commonest = Counter(table.labels("technology") or case.settings.technologies.keys()).most_common(1)[0][0]
    unknown = {"technology": commonest, **dict.fromkeys(table.columns, 0.0)}
    source = f"Derived: EIA Form 819, nameplate capacity of {year}. All else is as in the case {case.name}"

    rows, new, seen = [], [], Counter[tuple[str, str]]()
    for plant in plants:
        place = plant.state.name if by_state else plant.state.division
        seen[key := (plant.state.code, normal_label(plant.name))] += 1
        name = plant.name if seen[key] == 1 else f"{plant.name} ({seen[key]})"
        matched = _match(normal_label(name), normal_label(plant.city), known.get(place, {}))
        new += [] if matched else [name]
        row = {"plant": name, "division": place, **(matched or unknown)}
        rows.append(row | {"capacity_mgal": plant.capacity, "source": source})
    reading.tables.append(ImportedTable(TABLE, rows, {"replace": True, "optional": True}))
    reading.taken.append(
        f"The same plants by name, for a case with a register. {len(plants) - len(new)} keep the mill type, "
        f"location and emissions that {case.name} has for them"
        + (f", and these are taken to be {commonest}: {some_of(new)}" if new else "")
    )


def _match(name: str, city: str, known: dict[str, dict[str, Any]]) -> dict[str, Any] | None:
    """By name, or for a plant that has changed hands, by being the only one known in its city."""
    in_city = [figures for other, figures in known.items() if city and other.endswith(f"_{city}")]
    return known.get(name) or (in_city[0] if len(in_city) == 1 else None)
