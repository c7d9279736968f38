"""The wholesale prices that go with an AEO's delivered ones, in the years that the case has not observed."""

import re
from itertools import product

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.importers.aeo_series import MMBTU_PER_GALLON, WHOLESALE_DIESEL, WHOLESALE_GASOLINE
from nems_ethanol.importers.energy_prices import DIVISIONS, case_national_price, case_prices, national_mean
from nems_ethanol.importers.merging import Figures, GivenFigure

# A smaller change comes of rounding and heat contents, and is not in the download.
ROUNDING_USD_PER_GAL = 0.015
# Derived: EIA AEO2023 Reference, Table 12's retail gasoline and industrial distillate less Table 57's
# wholesale prices, in dollars a gallon. Assumption: other editions have the same margins as long after their
# year, since each lets industry's margin on distillate fall over its first five years.
_MARGIN_DOLLAR_YEAR = 2022
_YEARS_AFTER_EDITION = (0, 5, 17, 27)
_MARGINS = {WHOLESALE_GASOLINE: (0.859, 0.825, 0.771, 0.774), WHOLESALE_DIESEL: (1.074, 0.564, 0.509, 0.471)}
_EDITION = re.compile(r"AEO(\d{4})")
_HISTORY = re.compile(r"(?:history|observed) through (\d{4})", re.IGNORECASE)
# By division and year.
Prices = dict[tuple[int, int], GivenFigure]


def last_observed_year(figures: Figures, case: Case) -> int:
    """A case says it only in its sources. An AEO's own history ends the year before its edition."""
    sources = " ".join(source.reference for source in case.sources if source.table == "gasoline_prices")
    editions = _EDITION.findall(sources) or _EDITION.findall(
        " ".join({figure.publication for figure in figures.values()})
    )
    return max(map(int, _HISTORY.findall(sources)), default=max(map(int, editions), default=0) - 1)


def from_delivered(figures: Figures, quantity: str, wholesale: Floats, case: Case) -> Prices:
    """Empty if the delivered prices are the case's own. `wholesale` is the case's price of `quantity`.

    A change at delivery is measured from the case's delivered price, so it is added to the wholesale price of
    that same outlook. The case's gasoline and diesel may follow a later one, which has some of the change in
    it already, so theirs is the delivered price less a margin. Its jet fuel is the AEO's.
    """
    fuel = "motor_gasoline" if quantity == WHOLESALE_GASOLINE else "distillate"
    heat, observed = MMBTU_PER_GALLON[fuel], last_observed_year(figures, case)
    old = np.column_stack([case_national_price(case, fuel), case_prices(case, fuel)])  # The nation is 0.
    above_mean = wholesale - national_mean(case, wholesale)[:, None]
    prices, largest_change = {}, 0.0
    for (position, year), (column, division) in product(enumerate(case.years), enumerate(DIVISIONS)):
        place = division if (fuel, division, year) in figures else NATION
        figure = figures.get((fuel, place, year))
        if year <= observed or not figure or not (edition := _EDITION.match(figure.publication)):
            continue
        change = (figure.in_dollars_of(case, year) - old[position, place]) * heat
        largest_change = max(largest_change, abs(change))
        delivered = f"delivered {fuel.replace('_', ' ')}"
        if quantity in _MARGINS:
            margin = _margin(quantity, year - int(edition[1])).in_dollars_of(case, year)
            before = old[position, NATION] * heat - margin + above_mean[position, column]
            source = f"Derived: {delivered} of EIA {figure.publication}, less AEO2023's margin over wholesale"
        else:
            before = wholesale[position, column]
            source = (
                f"Derived: the wholesale price of the case {case.name}, plus the change in {delivered} "
                f"to that of EIA {figure.publication}"
            )
        prices[division, year] = GivenFigure(float(before + change), case.settings.dollar_year, source)
    return prices if largest_change >= ROUNDING_USD_PER_GAL else {}


def _margin(quantity: str, years_after_edition: int) -> GivenFigure:
    margin = float(np.interp(years_after_edition, _YEARS_AFTER_EDITION, _MARGINS[quantity]))
    return GivenFigure(margin, _MARGIN_DOLLAR_YEAR, "", "The AEO's margin over wholesale prices")
