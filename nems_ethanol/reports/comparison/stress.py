"""What a comparison says of the signs that hold under other assumptions."""

from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.comparison.change_tables import change_text, title_of, unit_of
from nems_ethanol.reports.comparison.opening import UNSIGNED_NOTE, quoted_change, subject_is
from nems_ethanol.reports.names import capitalised
from nems_ethanol.reports.page import Block, TextTable
from nems_ethanol.reports.prose import counted, listed, quoted
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.stress import Stress

_WAYS = {1: "higher", -1: "lower"}
CAUTION = (
    "Each alternative is tried alone, on both runs. Two together could still turn a sign that holds here, "
    "and a sign that holds says nothing of the size."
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


def range_rows(stress: Stress) -> dict[str, list[str]]:
    """For each figure: its change as run, its lowest and highest, and whether its sign holds."""
    rows = {}
    for name, own in stress.as_run.items():
        changes = [own.change, *(each.conclusions[name].change for each in stress.tried)]
        verdict = "none" if not own.sign else "holds" if name in stress.holding else "turns"
        rows[name] = [
            quoted_change(name, own),
            *(change_text(name, end(changes)) for end in (min, max)),
            verdict,
        ]
    return rows


def stress_blocks(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for stress in comparison.stresses:
        rows = [
            [title_of(name), unit_of(name, comparison), *cells] for name, cells in range_rows(stress).items()
        ]
        turning = [at for at, row in enumerate(rows) if row[-1] == "turns"]
        columns = ["Mean change a year", "Unit", "As run", "Lowest", "Highest", "Sign"]
        tried = listed([quoted(each.description) for each in stress.tried])
        blocks += [f"{stress.scenario}:"] * (len(comparison.stresses) > 1)
        blocks += [
            *stress_story(stress),
            TextTable(columns, rows, 2, turning),
            f"The alternatives were {tried}.",
        ]
    return blocks and [*blocks, f"{CAUTION} {UNSIGNED_NOTE} stress.csv has every figure."]
