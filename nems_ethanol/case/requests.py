"""The changes that plant files, scenarios and `--set` ask of a case's tables, and what came of each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.case.bridges import bridges
from nems_ethanol.case.changes.apply import spec_of
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.layers import Layers, author_of
from nems_ethanol.case.scenarios import Scenario, is_setting, read_override, table_of_override
from nems_ethanol.case.tables.frame import Findings, Vocabulary, collecting
from nems_ethanol.core.case import Effect, Source, Table
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.model.demand.drivers import USUAL_PRICES
from nems_ethanol.model.parts import TABLES


@dataclass(frozen=True, eq=False)
class Request:
    """A change that is yet to be made. One from `--set` is read against the table as it then stands.

    One with no `author` comes from a plant, site or crop file, and is part of the case itself.
    """

    table: str
    change: Change | Callable[[Table, Vocabulary], Change]
    place: str
    author: str | None = None
    beside: Path | None = None
    is_shipped: bool = False
    warns_if_it_overrules: bool = False
    drivers_respond: bool = False

    @property
    def is_optional(self) -> bool:
        return isinstance(self.change, Change) and self.change.optional

    def is_for_other_resources(self, vocabulary: Vocabulary) -> bool:
        """An optional change is passed over by a case that has none of the biomass that it names."""
        if not (isinstance(self.change, Change) and self.change.optional):
            return False
        named = self.change.where.get("resource", ())
        return bool(named) and not any(
            vocabulary.find("resource", each) for each in (named if isinstance(named, tuple) else [named])
        )

    @property
    def replaces_all(self) -> bool:
        change = self.change
        if not (isinstance(change, Change) and change.replace):
            return False
        return not (change.divisions or change.where or change.years or change.from_year or change.to_year)


@dataclass
class Outcome:
    """What one request did. `idle` is its warning if that was nothing."""

    effects: list[Effect] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    idle: Problem | None = None


def bridged_requests(settings: CaseSettings, layers: Layers, findings: Findings) -> Iterator[Request]:
    for bridge in bridges(settings):
        author = author_of(bridge.key, layers)
        try:
            for change in bridge.changes(Path(author).parent):
                place = f"{author}, key {bridge.key.rpartition('.')[0]}"
                # A case from before kinds of biomass had to give figures that its plant files replaced.
                is_checked = author == layers[0][0] and bool(settings.biomass.feedstocks)
                yield Request(change.table, change, place, warns_if_it_overrules=is_checked)
        except InputError as error:
            findings.problems += [
                each if each.file else replace(each, file=author, key=each.key or bridge.key)
                for each in error.problems
            ]


def overruled(table: Table, requests: list[Request]) -> Iterator[Problem]:
    """A figure that an analyst types in the case's table is lost if case.toml names a plant file for it."""
    changes = (each.change for each in requests if each.warns_if_it_overrules)
    for row in (row for each in changes if isinstance(each, Change) for row in each.rows or ()):
        if row.keys().isdisjoint({"operating_usd_per_gal", "yield_gal_per_unit"}):
            continue  # It is a site's or a crop's.
        own = [name == row["technology"] for name in table.labels("technology")]
        for column in sorted(row.keys() & table.columns.keys()):
            typed = np.nan_to_num(table.columns[column][:, own])
            if (typed.astype(bool) & ~np.isclose(typed, row[column])).any():
                message = f"The plant file of {row['technology']} takes the place of this figure."
                mend = "Change it in a scenario or in the plant file, or remove `plant` from case.toml."
                yield Problem(message, mend, table.file, column=column)


def scenario_requests(stack: list[Scenario], overrides: dict[str, Any], findings: Findings) -> list[Request]:
    requests = []
    for scenario in stack:
        for number, change in enumerate(scenario.content.change, 1):
            place = f"{scenario.path}, change {number}"
            with collecting(findings):
                table = spec_of(change.table, place).name
                request = Request(
                    table, change, place, scenario.name, scenario.path.parent, scenario.is_shipped
                )
                requests.append(replace(request, drivers_respond=scenario.content.drivers_respond))
    for key, amount in overrides.items():
        with collecting(findings):
            if not is_setting(key) and table_of_override(key) in TABLES:
                reader = partial(read_override, key, amount)
                requests.append(
                    Request(table_of_override(key), reader, f"--set {key}", f"--set {key}={amount}")
                )
    return requests


def with_usual_prices(requests: list[Request]) -> Iterator[Request]:
    """A scenario that gives gasoline's demand beside its price has counted drivers' response already.

    So its prices become those at which demand holds, unless it says `drivers_respond`. All of `--set`
    counts as one scenario.
    """

    def giver(request: Request) -> str | None:
        return request.author if isinstance(request.change, Change) else "--set"

    give_demand = {
        giver(each) for each in requests if each.table == "gasoline_demand" and not each.drivers_respond
    }
    give_usual = {giver(each) for each in requests if each.table == USUAL_PRICES}
    for request in requests:
        yield request
        if request.table == "gasoline_prices" and giver(request) in give_demand - give_usual:
            change = request.change
            if isinstance(change, Change):
                change = change.model_copy(update={"table": USUAL_PRICES})
            yield replace(request, table=USUAL_PRICES, change=change, author=None)


def warnings_of(requests: list[Request], outcomes: list[Outcome]) -> Iterator[Problem]:
    pairs = list(zip(requests, outcomes, strict=True))
    working = {request.author for request, outcome in pairs if not outcome.idle}
    for request, outcome in pairs:
        yield from outcome.warnings
        # A shipped scenario serves several cases, and each needs only some of its changes.
        if outcome.idle and not (request.is_shipped and request.author in working):
            yield outcome.idle
