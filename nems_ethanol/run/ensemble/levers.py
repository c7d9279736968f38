"""A lever is one change to a case, with an amount for each draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.macro import changes_index, with_index_changed
from nems_ethanol.core.case import Case
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import apply_overrides, validate
from nems_ethanol.model.demand.drivers import USUAL_PRICES


@dataclass(frozen=True, eq=False)
class Lever:
    """`target` is a change whose amount each draw replaces, or a setting's dotted key.

    `key` is the lever's place in the design file.
    """

    key: str
    target: Change | str
    operation: str
    amounts: Floats
    optional: bool = False

    @property
    def moves_index(self) -> bool:
        return isinstance(self.target, Change) and changes_index(self.target)

    def pull(self, case: Case, amount: float) -> Case:
        if isinstance(self.target, str):
            return self._with_setting(case, self.target, amount)
        if self.optional and self.target.table not in case.tables:
            return case
        change = self.target.model_copy(update={self.operation: amount})
        return (with_index_changed if self.moves_index else apply_change)(case, change, self.key)

    def _with_setting(self, case: Case, setting: str, amount: float) -> Case:
        _, _, name = setting.rpartition(".")[0].partition(".")
        if name and name not in case.settings.technologies:
            mend = suggest(name, case.settings.technologies)
            raise InputError(Problem(f"The case has no technology '{name}'.", mend, self.key))
        value = amount if setting == "shortage_usd_per_gal" else round(amount)
        document = apply_overrides(case.settings.model_dump(), {setting: value})
        return replace(case, settings=validate(CaseSettings, document, self.key))


def drawn_case(case: Case, levers: Sequence[Lever], draw: int) -> Case:
    """The case with one draw's changes made. Raises InputError if they leave it unfit to run."""
    # The price index comes first, as it does when a case is loaded.
    for lever in sorted(levers, key=lambda lever: not lever.moves_index):
        case = lever.pull(case, float(lever.amounts[draw]))
    targets = [(lever, lever.target) for lever in levers if isinstance(lever.target, Change)]
    tables = {target.table for _, target in targets}
    # As in a scenario, a demand that is drawn beside its price has drivers' response in it already.
    if "gasoline_demand" in tables and USUAL_PRICES in case.tables.keys() - tables:
        for lever, target in targets:
            if target.table == "gasoline_prices":
                usual = replace(lever, target=target.model_copy(update={"table": USUAL_PRICES}))
                case = usual.pull(case, float(lever.amounts[draw]))
    if problems := consistency_problems(case):
        # The drawn values caused the problem, so naming the table's file would mislead.
        raise InputError(*(replace(problem, file=None) for problem in problems))
    return case
