"""Readable names for the dotted keys of plant, site and crop files."""

import re

from nems_ethanol.reports.names import in_sentence, readable

# The lines of the statements that are parts of its credits.
CREDIT_LINES = {
    "credit_45z": "45Z",
    "credit_45q": "45Q",
    "low_carbon_premium": "States' premium",
    "carbon_price_saved": "Carbon price saved",
}
_WHOLE = {
    "fuel.yield_gallons": "fuel yield",
    "trend.shock": "yearly price shocks",
    "credits.tax_credit": "tax credit",
    "credits.rin": "RIN credit",
    "credits.45z": "45Z credit",
    "credits.low_carbon_premium": "states' premium",
    "capture.kg_per_gal": "CO2 captured from a gallon",
    "capture.premium": "states' premium",
    "capital.factor": "capital cost factor",
    "operation.cost_factor": "operating cost factor",
    "operation.years": "operating years",
    "tax.losses": "treatment of tax losses",
    "cepci": "plant cost index (CEPCI)",
}
_UNITS = {
    "kwh": "kWh",
    "kw": "kW",
    "mw": "MW",
    "gj": "GJ",
    "mgal": "million gallons",
    "45z": "45Z",
    "45q": "45Q",
}
# Sections that only group named things, whose own names say enough.
_GROUPS = re.compile(
    r"^(costs|coproducts|capital\.(assets|add_ons|groups)|feedstock\.crops|finance|operation|capture|products|inputs)\."
)


def input_words(key: str) -> str:
    """For a sentence: `costs.natural_gas.price` is "natural gas price"."""
    if key in _WHOLE:
        return _WHOLE[key]
    if key == "costs.other.price":
        return "other operating costs"
    if asset := re.fullmatch(r"capital\.assets\.(.+)\.cost_million", key):
        return f"{in_sentence(asset[1])} capital cost"
    words = " ".join(map(in_sentence, _GROUPS.sub("", key).split(".")))
    return re.sub(r"\w+", lambda word: _UNITS.get(word[0], word[0]), words)


def input_name(key: str) -> str:
    words = input_words(key)
    return readable(words[:1]) + words[1:]
