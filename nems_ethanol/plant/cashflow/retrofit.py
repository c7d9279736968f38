"""What capture earns a mill in each year, and the years in which it is worth running."""

from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.draws import Draws
from nems_ethanol.plant.cashflow.operations import Operations, total
from nems_ethanol.plant.cashflow.project_files import RetrofitFile

# In millions of dollars. A market's premium often just covers the running cost, and rounding must not decide.
_TIE = 1e-5


def capture_earnings(plant: RetrofitFile, draws: Draws) -> dict[str, Floats]:
    """Real dollars a gallon, by operating year and draw. A year has the better of 45Z and 45Q, never both."""
    capture, age = plant.capture, np.arange(plant.operation.years, dtype=float)[:, None]
    tonnes = draws(capture.kg_per_gal) / 1000

    def amount(name: str, in_force: Floats | float = 1.0) -> Floats:
        return draws.price(f"capture.{name}", draws(getattr(capture, name)) * in_force)

    has_45z = (capture.first_year + age <= capture.last_45z_year).astype(float)
    begun_in_time = capture.first_year - plant.finance.construction_years <= capture.last_start_year
    # The year of opening settles the term, which may end within a year.
    share_eligible = (amount("years_of_45q", begun_in_time)[:1] - age).clip(0, 1)
    with_45z = amount("extra_45z", has_45z) * tonnes
    with_45q = amount("credit_45q") * tonnes - amount("own_45z", has_45z)
    under_45q = share_eligible * (with_45q > with_45z)
    return {
        "credit_45z": with_45z * (1 - under_45q),
        "credit_45q": with_45q * under_45q,
        "low_carbon_premium": amount("premium") * tonnes,
        "carbon_price_saved": amount("carbon_price") * tonnes,
    }


def in_years_that_pay(running: Operations, earned_per_gal: Floats) -> Operations:
    """The mill vents its CO2 in a year whose earnings would not cover the costs that venting saves."""
    pays = running.gallons * earned_per_gal + total(running.sales) > total(running.costs) + _TIE
    return replace(
        running,
        gallons=running.gallons * pays,
        costs={name: each * pays for name, each in running.costs.items()},
        sales={name: each * pays for name, each in running.sales.items()},
    )
