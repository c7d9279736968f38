"""What a comparison says of the signs that hold under other assumptions."""

from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.comparison.change_tables import change_text, title_of, unit_of
from nems_ethanol.reports.comparison.opening import UNSIGNED_NOTE, quoted_change
from nems_ethanol.reports.comparison.subjects import subject_is
from nems_ethanol.reports.names import capitalised
from nems_ethanol.reports.page import Block, TextTable
from nems_ethanol.reports.prose import counted, listed, quoted
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.stress import Stress

_WAYS = {1: "higher", -1: "lower"}
RANGE = ("As run", "Lowest", "Highest")
CAUTION = (
    "A sign turns if an alternative reverses it, and fades if one leaves no clear change. Each is tried "
    "alone, on both runs, so two together could still turn a sign that holds here."
)


def stress_story(stress: Stress) -> list[str]:
    """A paragraph on the signs that hold, one on each that does not, and one on each doubt."""
    tried = counted(len(stress.tried), "alternative assumption")
    tried = f"{'each of' if len(stress.tried) > 1 else 'the'} {tried}"
    holding = [f"{subject_is(name)} {_WAYS[stress.as_run[name].sign]}" for name in stress.holding]
    first = f"Over {year_spans(stress.years)}, under {tried}, {listed(holding)}."
    if not holding:
        first = f"Over {year_spans(stress.years)}, no change keeps a clear sign under {tried}."
    paragraphs = [first, *(_turned(stress, name) for name in stress.signed if name not in stress.holding)]
    return paragraphs + [
        f"{'Take care with' if each.conclusions else 'Not tried:'} {quoted(each.description)}. {each.note}"
        for each in stress.trials
        if each.note
    ]


def _turned(stress: Stress, name: str) -> str:
    sign, turns = stress.as_run[name].sign, []
    for other, words in ((-sign, _WAYS[-sign]), (0, "there is no clear change")):
        if trials := [
            quoted(each.description) for each in stress.tried if each.conclusions[name].sign == other
        ]:
            turns.append(f"{words} with {listed(trials, 'or')}")
    return f"{capitalised(subject_is(name))} {_WAYS[sign]} as run, but {', and '.join(turns)}."


def verdict(stress: Stress, name: str) -> str:
    """On a figure's sign."""
    if not stress.as_run[name].sign:
        return "none"
    others = [each.conclusions[name].sign for each in stress.against(name)]
    return "turns" if any(others) else "fades" if others else "holds"


def range_cells(stress: Stress, name: str) -> list[str]:
    own = stress.as_run[name]
    changes = [own.change, *(each.conclusions[name].change for each in stress.tried)]
    return [quoted_change(name, own), change_text(name, min(changes)), change_text(name, max(changes))]


def stress_blocks(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for stress in comparison.stresses:
        rows = [
            [title_of(name), verdict(stress, name), unit_of(name, comparison), *range_cells(stress, name)]
            for name in stress.as_run
        ]
        unsafe = [
            at for at, name in enumerate(stress.as_run) if name in stress.signed and stress.against(name)
        ]
        table = TextTable(["Mean change a year", "Sign", "Unit", *RANGE], rows, 3, unsafe)
        tried = listed([quoted(each.description) for each in stress.tried])
        blocks += [f"{stress.scenario}:"] * (len(comparison.stresses) > 1)
        blocks += [*stress_story(stress), table, f"The alternatives were {tried}."]
    return blocks and [*blocks, f"{CAUTION} {UNSIGNED_NOTE} stress.csv has every figure."]
