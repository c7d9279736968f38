"""What the market's axes are called in a dataset, where released names differ from the model's own."""

from nems_ethanol.model.parts import TABLES

STEP = "segment"
NATIONAL_LIMIT = "instrument"
REGIONAL_LIMIT = "regional_limit"
# A coordinate of only those runs whose regions are states.
CENSUS_DIVISION = "census_division"
# The prefix of the limits' variables, and their dimension.
LIMIT_SCOPES = {"policy": NATIONAL_LIMIT, "regional": REGIONAL_LIMIT}
# An attribute of only those runs whose accounts an earlier release got wrong.
ACCOUNTS_WARNING = "accounts_warning"
# The technology and the feedstock of each step.
STEP_TECHNOLOGY, STEP_FEEDSTOCK = f"{STEP}_technology", f"{STEP}_feedstock"

_DIMENSIONS = {"step": STEP, "national_limit": NATIONAL_LIMIT} | {name: f"{name}_row" for name in TABLES}


def dimension_of(axis: str) -> str:
    return _DIMENSIONS.get(axis, axis)


def coordinate_of(dimension: str, key: str) -> str:
    """The coordinate that holds one key of a dimension with several, such as `link_origin`."""
    return f"{dimension.removesuffix('_row')}_{key}"


def input_name(table: str, column: str) -> str:
    return f"input_{table}__{column}"
