"""Whether a retrofit pays, and what that rests on, in sentences and a table."""

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.market_prices import REACH
from nems_ethanol.plant.cashflow.project_files import RetrofitFile
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.reports.plants.draw_tables import Block, StudyTable, number
from nems_ethanol.reports.plants.input_names import CREDIT_LINES
from nems_ethanol.reports.prose import listed, usd, usd_millions, years_text
from nems_ethanol.uncertainty.distributions import mean_of

_COSTS = {"variable_cost": "Running costs", "fixed_cost": "Fixed costs", "investment": "Capital"}
_TITLES = CREDIT_LINES | {"coproduct_sales": "Other sales"} | _COSTS | {"finance": "Tax and finance"}
# A smaller present value, in millions of dollars, prints as zero.
_LEAST = 0.05


def present_values(result: RiskResult) -> dict[str, float]:
    """With inputs at their means. They sum to the NPV."""
    lines = result.statements
    values = {
        name: float(lines[name] @ lines["discount_factor"]) * (-1 if name in _COSTS else 1) + 0.0
        for name in _TITLES
        if name in lines
    }
    return values | {"finance": result.npv_at_means - sum(values.values())}


def _years(result: RiskResult, plant: RetrofitFile, flows: Floats) -> str:
    start = plant.capture.first_year - plant.finance.construction_years
    return years_text(start + int(year) for year in result.statements["year"][abs(flows) > 1e-6])


def retrofit_story(result: RiskResult, plant: RetrofitFile) -> list[str]:
    lines, values, chance = result.statements, present_values(result), result.probability_positive
    verdict = "pays" if chance >= 0.9 else "does not pay" if chance <= 0.1 else "may or may not pay"
    place = f" in {result.prices_from.market.division}" if result.prices_from else ""
    answer = (
        f"Capture {verdict} for a mill of {mean_of(plant.scale.nameplate_mgal):,g} million gallons a year"
        f"{place}, if it opens in {plant.capture.first_year}. It adds a mean net present value (NPV) of "
        f"{usd_millions(result.npv_mean)} in {plant.dollar_year} dollars, and the chance of a gain is "
        f"{chance:.1%}."
    )
    if result.prices_from:
        reach = result.prices_from.market.series[REACH].values[0].mean()
        answer += f" That is if it can use the storage, which by then reaches {reach:,.0f} million gallons"
        answer += ", less than this one mill." if reach < mean_of(plant.scale.nameplate_mgal) else " there."
    tonnes = lines["fuel_mgal"] * mean_of(plant.capture.kg_per_gal) / 1000
    said = [
        "At its mean costs it would never run, since a tonne costs more to capture and store than it earns."
    ]
    if tonnes.any():
        earned = [
            f"{usd_millions(values[name])} from {title if title[0].isdigit() else 'the ' + title.lower()}"
            for name, title in CREDIT_LINES.items()
            if values[name] >= _LEAST
        ]
        running = float((lines["variable_cost"] / lines["price_index"]).sum() / tonnes.sum())
        said = [
            f"It stores {tonnes.max() * 1e6:,.0f} tonnes a year in {_years(result, plant, tonnes)}, at a "
            f"running cost of {usd(running, 0)} a tonne."
        ]
        said += [f"In present value it earns {listed(earned)}."] if earned else []
        if result.npv_at_means > 0:
            room = result.npv_at_means / float(tonnes * lines["price_index"] @ lines["discount_factor"])
            said.append(f"It would still pay if the pipeline or well took {usd(room // 1, 0)} a tonne more.")
    limits = (
        "The chance takes the credits as certain and sold at face value. A real mill's score and its "
        "contract for storage will differ."
    )
    return [answer, " ".join(said), limits]


def present_value_table(result: RiskResult, plant: RetrofitFile) -> Block:
    rows = [
        [
            _TITLES[name],
            _years(result, plant, result.statements[name]) if name in result.statements else "",
            number(value, ",.1f"),
        ]
        for name, value in present_values(result).items()
        if abs(value) >= _LEAST or name in ("credit_45z", "credit_45q", "low_carbon_premium")
    ]
    rows.append(["NPV", "", number(result.npv_at_means, ",.1f")])
    title = "What it rests on: present values as building starts, with inputs at their means"
    return StudyTable(title, ["", "Years", "$ million"], rows, left=2)
