"""A digest of a case's resolved inputs."""

import hashlib
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from nems_ethanol.core.settings import IMPLIED_BY_FORMAT_1

if TYPE_CHECKING:
    from nems_ethanol.core.case import Case, Table

# A setting, key or column at its default is passed over, so that adding one changes no case's digest.
# These are the exceptions, because release 1.0 counted them.
_ALWAYS_COUNTED = {
    *("sunk_capital", "shortage_usd_per_gal"),
    *("biomass_market.fixed_usd_per_mmbtu", "plant_costs.extra_haul_usd_per_mmbtu"),
    *("links.capacity_mgal", "trade.tariff_usd_per_gal", "carbon_price.usd_per_tonne"),
    *("credits.blender_usd_per_gal", "credits.producer_usd_per_gal", "credits.state_usd_per_gal"),
}
_OF_A_PLACE = ("number", "name", "latitude", "longitude")


def _items(table: "Table") -> Any:
    keys = table.keys_in_use
    return table.items if keys == table.spec.keys else list(zip(*map(table.labels, keys), strict=True))


def digest_of(case: "Case") -> str:
    fields = type(case.settings).model_fields
    settings = case.settings.model_dump(
        mode="json", exclude={"description", "shared_tables"}, exclude_none=True
    )
    described: dict[str, Any] = {
        "settings": {
            name: value
            for name, value in settings.items()
            if name in _ALWAYS_COUNTED or value != IMPLIED_BY_FORMAT_1.get(name, fields[name].default)
        },
        "divisions": [
            {name: value for name, value in vars(each).items() if each.census_division or name in _OF_A_PLACE}
            for each in case.divisions
        ],
        "price_index": sorted(case.price_index.items()),
        "items": {name: _items(table) for name, table in case.tables.items()},
    }
    arrays = []
    for name, table in sorted(case.tables.items()):
        for column, array in sorted(table.columns.items()):
            default = table.spec.value(column).default
            if default is not None and f"{name}.{column}" not in _ALWAYS_COUNTED:
                if (array == default).all():
                    continue
                described[f"{name}.{column}"] = "given"
            arrays.append(array)
    digest = hashlib.sha256(json.dumps(described, sort_keys=True, check_circular=False).encode())
    cells = np.concatenate(arrays, axis=None, dtype="<f8")
    digest.update(np.add(cells.round(10, out=cells), 0.0, out=cells).data)  # Adding 0 turns -0.0 into 0.0.
    return digest.hexdigest()
