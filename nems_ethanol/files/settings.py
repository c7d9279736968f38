"""TOML files, `--set` overrides, and their validation into frozen settings."""

import copy
import re
import tomllib
import typing
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.formats import Format
from nems_ethanol.files.text import read_text

MAXIMUM_TOML_BYTES = 2_000_000
_FIRST_FORMAT: Format[dict[str, Any]] = Format()
# pydantic names the branch of a union in an error's place, and that is no key of the user's file.
_UNION_BRANCH = re.compile(
    r"float|int|str|bool|constrained-\w+|(function-\w+|list|tuple|dict|literal)?\[.*\]"
)


class Settings(BaseModel):
    """Base of every section of every TOML file: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, format: Format[dict[str, Any]] = _FIRST_FORMAT) -> dict[str, Any]:
    """The file's tables, in the latest version of its format. Without a `format_version` it is of 1."""
    try:
        document = tomllib.loads(read_text(path, MAXIMUM_TOML_BYTES))
    except (ValueError, RecursionError) as error:
        mend = "Put text in straight quotes, and write numbers with a decimal point and no commas."
        if "hex value" in str(error) or "\\" in str(error):
            mend = "Write a Windows path with forward slashes, or in single quotes."
        elif "overwrite" in str(error) or "twice" in str(error):
            mend = "Give each key and each [section] once."
        raise InputError(Problem(f"This is not valid TOML: {error}.", mend, str(path))) from None
    if not document:
        raise InputError(Problem("The file is empty.", "Check that it was saved whole.", str(path)))
    return format.upgraded(document, document.pop("format_version", 1), str(path))


def dotted_keys(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one, with keys such as `loan.share`."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= dotted_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def parse_overrides(pairs: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` texts as a mapping. A value is read as TOML, or else kept as text."""
    overrides: dict[str, Any] = {}
    problems = []
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals and text):
            problems.append(Problem(f"'{pair}' has no key or no value.", "Write KEY=VALUE.", "--set"))
            continue
        overrides.pop(key, None)  # The last mention decides the order too.
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            overrides[key] = text
    if problems:
        raise InputError(*problems)
    return overrides


def apply_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `document` with dotted keys replaced. A number in a key counts a list's items from 1."""
    result = copy.deepcopy(dict(document))
    for key, value in overrides.items():
        *parents, last = key.split(".")
        node: Any = result
        for part in parents:
            node = node.setdefault(part, {}) if isinstance(node, dict) else node[_position(node, part, key)]
        node[last if isinstance(node, dict) else _position(node, last, key)] = copy.deepcopy(value)
    return result


def _position(node: object, part: str, key: str) -> int:
    if not isinstance(node, list):
        message = f"What comes before '{part}' is a single value."
        raise InputError(Problem(message, f"End the key before '{part}'.", "--set", key=key))
    if not (part.isdecimal() and 1 <= int(part) <= len(node)):
        mend = f"Use a number from 1 to {len(node)}."
        raise InputError(Problem(f"'{part}' is not a place in the list.", mend, "--set", key=key))
    return int(part) - 1


def validate(model: type[Model], document: Mapping[str, Any], file: str | Path) -> Model:
    """`document` as a `model`, or an InputError that names every faulty key."""
    try:
        settings = model.model_validate(document)
    except ValidationError as error:
        raise InputError(*(_problem(model, detail, str(file)) for detail in error.errors())) from None
    if keys := list(_booleans_read_as_numbers(document, settings, ())):
        message = "true or false does not fit."
        raise InputError(*(Problem(message, "It should be a number.", str(file), key=key) for key in keys))
    return settings


def _booleans_read_as_numbers(given: object, read: object, place: tuple[str, ...]) -> Iterator[str]:
    """pydantic takes `true` for the number 1, which nobody who writes `credit = true` means."""
    if isinstance(read, BaseModel):
        read = {field.alias or name: getattr(read, name) for name, field in type(read).model_fields.items()}
    if isinstance(given, bool) and type(read) in (int, float):
        yield ".".join(place)
    elif isinstance(given, Mapping) and isinstance(read, Mapping):
        by_text = {str(key): value for key, value in read.items()}
        for key, value in given.items():
            yield from _booleans_read_as_numbers(value, by_text.get(str(key)), (*place, str(key)))
    elif isinstance(given, list) and isinstance(read, list | tuple):
        for number, (item, value) in enumerate(zip(given, read, strict=False), 1):
            yield from _booleans_read_as_numbers(item, value, (*place, str(number)))


def _problem(model: type[BaseModel], detail: Mapping[str, Any], file: str) -> Problem:
    location = detail["loc"]
    parts = [str(part + 1) if isinstance(part, int) else part for part in location]
    key = ".".join(part for part in parts if not _UNION_BRANCH.fullmatch(part)) or None
    if detail["type"] == "extra_forbidden":
        return Problem("Unknown key.", suggest(location[-1], _keys_at(model, location[:-1])), file, key=key)
    if detail["type"] == "missing":
        return Problem("The key is missing.", "Add it.", file, key=key)
    if detail["type"] == "value_error":
        return Problem(str(detail["ctx"]["error"]), "", file, key=key)
    wanted = detail["msg"].replace("Input should", "It should").partition(", unable to parse")[0]
    wanted = re.sub(r"a valid dictionary( or instance of \w+)?", "a table of keys", wanted)
    return Problem(f"{str(detail['input'])[:60]!r} does not fit.", f"{wanted}.", file, key=key)


def _keys_at(model: type[BaseModel], location: Iterable[str | int]) -> list[str]:
    models = [model]
    for part in location:
        fields = [each.model_fields[str(part)] for each in models if part in each.model_fields]
        # List positions and mapping keys are not fields, and leave the model as it is.
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or name for each in models for name, field in each.model_fields.items()]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in typing.get_args(annotation) for model in _models_in(argument)]
