"""Building a case's tables, each from its own rows and then the changes to it in order.

The blends and the price index come first, since the other tables are written in terms of them. So a change
to either has the effect that it would have in the case's own file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from nems_ethanol.case.changes.apply import Edit, edited, read_edit
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.changes.doubts import doubts, nothing_done
from nems_ethanol.case.changes.effects import Difference, effects_of
from nems_ethanol.case.macro import in_every_year, index_and_run, index_problems
from nems_ethanol.case.registers import Register, cite
from nems_ethanol.case.requests import Outcome, Request, overruled
from nems_ethanol.case.tables.coverage import coverage_problems
from nems_ethanol.case.tables.frame import Findings, Frame, collecting
from nems_ethanol.case.tables.records import MACRO, Rows
from nems_ethanol.case.tables.resolve import resolve
from nems_ethanol.case.tables.rows import read_rows
from nems_ethanol.case.tables.states import in_states
from nems_ethanol.core.case import Effect, Source, Table, default_table
from nems_ethanol.core.schema import TableSpec
from nems_ethanol.errors import Problem
from nems_ethanol.model.parts import TABLES
from nems_ethanol.model.register.plants import CAPACITY, capacity_of
from nems_ethanol.model.register.plants import TABLE as PLANTS

BLENDS = "blends"


@dataclass(frozen=True)
class Recipes:
    """The rows and changes of each table that holds money."""

    frame: Frame
    tables: Mapping[str, tuple[Rows | None, tuple[Edit, ...]]]

    def __call__(self, price_index: Mapping[int, float]) -> dict[str, Table]:
        frame, tables = replace(self.frame, price_index=price_index), {}
        for name, (rows, edits) in self.tables.items():
            tables[name] = _opening(TABLES[name], rows, frame, Findings())
            for edit in edits:
                tables[name] = edited(tables[name], edit, frame, Findings())
        return tables


def _opening(spec: TableSpec, rows: Rows | None, frame: Frame, findings: Findings) -> Table:
    if rows is None:
        return default_table(spec, frame.labels, len(frame.years))
    return resolve(in_states(rows, frame.vocabulary.regions), frame, findings)


@dataclass
class Builder:
    """`frame` gains the blends and the price index as they are built."""

    frame: Frame
    paths: Mapping[str, Path]
    requests: Sequence[Request]
    register: Register
    findings: Findings
    tables: dict[str, Table] = field(default_factory=dict)
    own_sources: dict[str, list[Source]] = field(default_factory=dict)
    outcomes: dict[Request, Outcome] = field(default_factory=dict)
    _recipes: dict[str, tuple[Rows | None, tuple[Edit, ...]]] = field(default_factory=dict)

    @property
    def recipes(self) -> Recipes:
        return Recipes(self.frame, self._recipes)

    def build(self) -> None:
        """A table that cannot be built is left out, and `findings` says why."""
        self._build_blends()
        self._build_macro()
        for name, spec in sorted(TABLES.items(), key=lambda each: each[0] == CAPACITY):
            if name in (BLENDS, MACRO):
                continue
            if "blend" in spec.keys and "blend" not in self.frame.labels:
                self._read(spec, self.frame, self.findings)
                continue
            table, sound = self._table(spec, self.frame)
            if table is not None:
                self.tables[name] = table
                self.findings.problems += coverage_problems(table, self.frame) if sound else []
        self.tables = {name: self.tables[name] for name in TABLES if name in self.tables}

    def again(self, name: str, frame: Frame) -> Table | None:
        """One table in another frame. Its faults there are passed over."""
        scratch = Builder(frame, self.paths, self.requests, self.register, Findings())
        return scratch._table(TABLES[name], frame)[0]

    def _build_blends(self) -> None:
        # The table declares the blends, so a change may add one or leave one out, as in a list.
        table, sound = self._table(replace(TABLES[BLENDS], layout="list"), self.frame)
        if table is not None and sound and not table.items:
            self.findings.problems.append(Problem("The table has no rows.", "List the blends.", table.file))
        elif table is not None and sound:
            order = np.argsort(table["ethanol_share"][0], kind="stable")
            columns = {name: array[:, order] for name, array in table.columns.items()}
            items = tuple(table.items[position] for position in order)
            self.tables[BLENDS] = replace(table, spec=TABLES[BLENDS], items=items, columns=columns)
            labels = {**self.frame.labels, "blend": tuple(blend for (blend,) in items)}
            self.frame = replace(self.frame, vocabulary=replace(self.frame.vocabulary, labels=labels))

    def _build_macro(self) -> None:
        table, sound = self._table(TABLES[MACRO], in_every_year(self.frame))
        if table is not None:
            index, self.tables[MACRO] = index_and_run(table, self.frame)
            self.frame = replace(self.frame, price_index=index)
            if sound:
                self.findings.problems += index_problems(self.frame, table.file)
                self.findings.problems += coverage_problems(self.tables[MACRO], self.frame)

    def _read(self, spec: TableSpec, frame: Frame, findings: Findings) -> Rows | None:
        with collecting(findings):
            if spec.name in self.paths:
                rows, sources = read_rows(spec, self.paths[spec.name], frame, findings)
                self.own_sources[spec.name] = cite(spec.name, sources, self.register)
                return rows
        return None

    def _table(self, spec: TableSpec, frame: Frame) -> tuple[Table | None, bool]:
        """The table, if the case has it, and whether all that went into it could be read."""
        requests = [request for request in self.requests if request.table == spec.name]
        for skipped in [each for each in requests if each.is_for_other_resources(frame.vocabulary)]:
            requests.remove(skipped)
            self.outcomes[skipped] = Outcome([Effect(skipped.place, spec.name)])
        if spec.name == CAPACITY and PLANTS in self.tables:
            return self._capacity_of_plants(requests)
        while requests and spec.name not in self.paths and requests[0].is_optional:
            skipped = requests.pop(0)
            self.outcomes[skipped] = Outcome([Effect(skipped.place, spec.name)])
        replaced = any(request.replaces_all for request in requests)
        findings = Findings() if replaced else self.findings  # Faults in rows that are gone do not matter.
        rows = self._read(spec, frame, findings)
        if rows is None and not replaced and (spec.name in self.paths or not (spec.optional and requests)):
            return None, False
        table, sound = _opening(spec, rows, frame, findings), replaced or rows is None or rows.all_read
        if spec.has_money and requests and not frame.price_index:
            return table, False
        findings.warnings += overruled(table, requests)
        edits: list[Edit] = []
        for request in requests:
            count = len(self.findings.problems)
            with collecting(self.findings):
                table, edit = self._make(request, table, frame, is_left_out=rows is None and not edits)
                edits.append(edit)
            sound &= len(self.findings.problems) == count
        if spec.has_money:
            self._recipes[spec.name] = (rows, tuple(edits))
        return table, sound

    def _capacity_of_plants(self, requests: list[Request]) -> tuple[Table, bool]:
        """A change to the plants counts them afresh, so it undoes any earlier change to their sum."""
        table = capacity_of(self.tables, TABLES[CAPACITY], self.frame.years[0])
        last = max((at for at, each in enumerate(self.requests) if each.table == PLANTS), default=-1)
        if PLANTS not in self.paths and not any(
            each.replaces_all for each in self.requests if each.table == PLANTS
        ):
            message = "The case had no plants table, so these rows take the place of all its capacity."
            mend = "To add a plant, change capacity. If they are every plant, give `replace = true`."
            self.findings.warnings.append(Problem(message, mend, self.requests[last].place))
        self.own_sources[CAPACITY] = [
            replace(source, table=CAPACITY) for source in self.own_sources.get(PLANTS, ())
        ]
        for request in requests:
            self.outcomes[request] = Outcome([Effect(request.place, CAPACITY)])
            if self.requests.index(request) > last:
                with collecting(self.findings):
                    table, _ = self._make(request, table, self.frame, is_left_out=False)
        return table, True

    def _make(self, request: Request, table: Table, frame: Frame, is_left_out: bool) -> tuple[Table, Edit]:
        is_override = not isinstance(request.change, Change)
        change = (
            request.change if isinstance(request.change, Change) else request.change(table, frame.vocabulary)
        )
        findings = Findings()
        edit = read_edit(change, request.place, request.beside, table.spec, frame, findings)
        changed = edited(table, edit, frame, findings, is_left_out)
        cited = [change.source] * (bool(change.source) or not edit.sources or "" in edit.sources)
        outcome = Outcome(sources=cite(table.name, [*cited, *filter(None, edit.sources)], self.register))
        if request.replaces_all:
            self.own_sources.pop(table.name, None)
        if request.author is not None:
            difference = Difference(table, changed)
            outcome.sources = [
                replace(source, reference=f"Changed by {request.author}. {source.reference}")
                for source in outcome.sources
            ]
            outcome.effects += effects_of(difference, frame, request.place)
            outcome.idle = nothing_done(edit, difference, frame, bool(outcome.effects))
            if outcome.idle:
                outcome.effects = [Effect(request.place, table.name)]
            else:
                findings.warnings += doubts(edit, difference, frame, is_override)
        outcome.warnings = findings.warnings
        self.outcomes[request] = outcome
        return changed, edit
