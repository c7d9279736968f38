"""Earlier formats of `case.toml`, and of the settings that a stored run holds."""

from typing import Any

from nems_ethanol.core.settings import IMPLIED_BY_FORMAT_1
from nems_ethanol.files.formats import Format


def _list_feedstocks_and_mandates(settings: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had corn, cellulosic and two mandates built in. Format 2 lists them."""
    upgraded = dict(settings)
    for key, implied in IMPLIED_BY_FORMAT_1.items():
        own = settings.get(key, {})
        if isinstance(own, dict):  # Anything else is reported when the settings are checked.
            upgraded[key] = implied | own
    return upgraded


CASE_FORMAT = Format((_list_feedstocks_and_mandates,))
