"""What a comparison's sentences call each figure."""

_GALLONS, _TONNES = "million gallons", "million tonnes of CO2e"
# Each with the unit that follows its amount. A price's begins with "a", and money has none.
SUBJECTS = {
    "consumption_mgal": ("US use of ethanol", _GALLONS),
    "production_mgal": ("production", _GALLONS),
    "exports_mgal": ("exports", _GALLONS),
    "imports_mgal": ("imports", _GALLONS),
    "jet_mgal": ("the ethanol made into jet fuel", _GALLONS),
    "unmet_mgal": ("unmet demand", _GALLONS),
    "buyout_mgal": ("buy-outs of mandates", _GALLONS),
    "gasoline_mgal": ("the use of gasoline", _GALLONS),
    "cellulosic_mgal": ("cellulosic production", _GALLONS),
    "biomass_diesel_mgal": ("the use of biomass-based diesel", _GALLONS),
    "delivered_price": ("the price of ethanol", "a gallon"),
    "corn_price": ("the corn price", "a bushel"),
    "rin_price": ("the D6 RIN price", "a gallon"),
    "gasoline_pool_price": ("the price at the pump", "a gallon"),
    "cellulosic_premium": ("the cellulosic premium", "a gallon"),
    "captured_mt": ("the CO2 captured", "million tonnes"),
    "emissions_mt": ("emissions", _TONNES),
    "treasury_cost_musd": ("the cost to the treasury", ""),
    "net_cost_musd": ("the net cost to the US", ""),
    "growers_gain_musd": ("growers' surplus", ""),
    "plants_gain_musd": ("plants' surplus", ""),
    "drivers_gain_musd": ("drivers' surplus", ""),
    "diesel_buyers_gain_musd": ("diesel buyers' surplus", ""),
}
_PLURAL = ("exports_mgal", "imports_mgal", "buyout_mgal", "emissions_mt")


def subject_is(name: str) -> str:
    return f"{SUBJECTS[name][0]} {'are' if name in _PLURAL else 'is'}"
