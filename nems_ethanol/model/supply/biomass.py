"""Cellulosic steps: a division's biomass schedule, cut where its plants and its growth limit end."""

from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, Operand, as_array, listed, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Part
from nems_ethanol.core.schema import NEMS_DOLLAR_YEAR
from nems_ethanol.model.supply.biomass_schedule import KIND, SUPPLY, biomass_price
from nems_ethanol.model.supply.cost_spread import standard_offset
from nems_ethanol.model.supply.steps import NUMBERED_LAST, Steps, running_total, step_axis

BY_KIND = ("division", KIND)
TONS, PER_TON = "million dry tons/yr", "USD/dry ton"  # Short tons.

part = Part()
part.term("cellulosic_mgal", "result", VOLUME, "Cellulosic ethanol that is not made from biomass")
part.term("extra_haul", "number", "USD/MMBtu", "A haul beyond the one that the biomass schedule holds")


@part.axis
def biomass_technology(market: Market) -> Axis:
    """In the order in which their standing plants take biomass."""
    technologies, kinds = market.axes(("technology", KIND))
    kind_of = {
        name: technologies.note("raw_material", name) for name in technologies.subset("users", supply=SUPPLY)
    }
    ordered = sorted(
        kind_of,
        key=lambda name: (kinds.position[kind_of[name]], market.precedence.sel(technology=name).values),
    )
    kind = Key(KIND, tuple(map(kind_of.get, ordered)), kinds)
    return make_axis("biomass_technology", Key("technology", tuple(ordered), technologies), notes=(kind,))


@part.number(same_in_forecasts=True)
def gallons_per_mmbtu(market: Market) -> Array:
    per_ton = market["plant_process"]["yield_gal_per_unit"].along(market.axis("biomass_technology"))
    return per_ton / market.case.constants["biomass_mmbtu_per_ton"]


@part.number(same_in_forecasts=True)
def extra_haul(market: Market) -> Array:
    given = market["plant_costs"]["extra_haul_usd_per_mmbtu"].along(market.axis("biomass_technology"))
    return given + market.total("extra_haul")


def _coproducts(market: Market) -> tuple[Array, Array]:
    """Their value as a share of the biomass price, and in dollars for each MMBtu of biomass."""
    share, per_ton = (
        market["coproducts"][column].along(market.axis("biomass_technology"))
        for column in ("share_of_corn_price", "usd_per_bu")
    )
    return share, per_ton / market.case.constants["biomass_mmbtu_per_ton"]


@part.number()
def has_biomass_coproducts(market: Market) -> bool:
    return any(each.values.any() for each in _coproducts(market))


@part.adds_to("ranking_cost")
def biomass_before_ethanol(market: Market) -> Array:
    share, value = _coproducts(market)
    price = biomass_price(market, 0.0).along(market.axis("biomass_technology"))
    cost = (price * (1 - share) - value + market.extra_haul) / market.gallons_per_mmbtu
    return cost.by("division", "technology")


@part.adds_to("step")
@part.axis
def biomass_step(market: Market) -> Axis:
    """A step for each technology and tier of the schedule.

    With sunk capital, standing and new plants bid differently, and one tier can hold both. So there is one
    more step, and new plants buy each tier a step later than standing plants would.

    Released programs know steps by their numbers. So a variant's come last, and a case with kinds of biomass
    can pad a technology's to its `steps`.
    """
    settings, (users, tiers) = market.case.settings, market.axes(("biomass_technology", "tier"))
    later, steps = int(settings.sunk_capital), []
    for name, count in zip(users, market.biomass_tiers.how_many.along(users).values.tolist(), strict=True):
        own = settings.technologies[name]
        steps += [
            (
                name,
                min(number, count),
                min(max(number - later, 1), count),
                number <= count,
                later < number <= count + later,
                own.variant_of is not None,
            )
            for number in range(1, 1 + max(count + later, own.steps if settings.biomass.feedstocks else 0))
        ]
    technologies, standing, new, *marks = zip(*steps, strict=True)
    return step_axis(
        market,
        "biomass_step",
        list(technologies),
        Key("biomass_technology", technologies, users),
        Key("standing_tier", standing, tiers),
        Key("new_tier", new, tiers),
        *map(Key, ("holds_standing", "holds_new", NUMBERED_LAST), marks),
    )


class StepTiers(NamedTuple):
    """By division and step: the million gallons at which its tier starts and ends, and dollars a gallon."""

    start: Array
    end: Array
    cost: Array
    coproduct_credit: Array

    def between(self, start: Array | None, end: Array) -> Array:
        """The gallons of each step that lie between two points of the schedule. None is its beginning."""
        width = self.end.at_most(end) - (self.start if start is None else self.start.at_least(start))
        return width * (width > 1e-9)


def _tiers(market: Market, plants: str) -> StepTiers:
    steps = market.axis("biomass_step")
    tier = listed(steps, steps.positions_in_parent(f"{plants}_tier"))
    start, end, paid = (each.along(steps, KIND).pick("tier", tier) for each in market.biomass_tiers[:3])
    gallons, haul = market.gallons_per_mmbtu.along(steps), market.extra_haul.along(steps)
    share, value = (each.along(steps) for each in _coproducts(market))
    end = end * gallons * noted(steps, f"holds_{plants}")
    return StepTiers(start * gallons, end, (paid + haul) / gallons, (paid * share + value) / gallons)


@part.number(same_in_forecasts=True)
def standing_tiers(market: Market) -> StepTiers:
    return _tiers(market, "standing")


@part.number(same_in_forecasts=True)
def new_tiers(market: Market) -> StepTiers:
    return _tiers(market, "new")


@part.number()
def biomass_sliver(market: Market) -> Array:
    return market.sliver.along(market.axis("biomass_step"))


@part.adds_to("curve")
def biomass_steps(market: Market) -> Steps:
    """Standing plants take the cheapest biomass, technology by technology, and new plants what follows."""
    steps, gallons = market.axis("biomass_step"), market.gallons_per_mmbtu
    plants = market.sunk_capacity.along(market.axis("biomass_technology"))
    if market.case.settings.sunk_capital and not np.count_nonzero(plants.values):
        return _new_steps_alone(market)
    need = plants / gallons
    users, of_kind = market.axis("biomass_technology"), need.by("division", KIND)
    of_earlier_kinds = (of_kind.cumsum(KIND) - of_kind).along(users)
    own_end = ((need.cumsum("biomass_technology") - of_earlier_kinds) * gallons).along(steps)
    standing = market.standing_tiers.between(own_end - market.sunk_capacity.along(steps), own_end)

    all_end = (gallons * of_kind.along(users)).along(steps)
    growth_end = all_end + market.offered_growth.along(steps)
    new = market.new_tiers.between(all_end, growth_end)
    sliver = market.new_tiers.between(growth_end, growth_end + market.biomass_sliver)

    pays_capital = standing == 0 if market.case.settings.sunk_capital else as_array(True)
    cost = where(pays_capital, market.new_tiers.cost, market.standing_tiers.cost)
    credit: Operand = 0.0
    if market.has_biomass_coproducts:
        credit = where(
            pays_capital, market.new_tiers.coproduct_credit, market.standing_tiers.coproduct_credit
        )
    quantity = standing + new
    offset = _cost_offset(market, standing if market.case.settings.sunk_capital else quantity)
    return Steps(quantity, sliver, pays_capital, offset, cost, credit)


def _new_steps_alone(market: Market) -> Steps:
    """The same with no standing plant, which is the usual case and takes a third of the time."""
    steps, tiers = market.axis("biomass_step"), market.new_tiers
    end = market.offered_growth.along(steps)
    new, sliver = tiers.between(None, end), tiers.between(end, end + market.biomass_sliver)
    return Steps(new, sliver, as_array(True), 0.0, tiers.cost, tiers.coproduct_credit)


def _cost_offset(market: Market, widths: Array) -> Operand:
    """A technology's cheapest plants take its cheapest biomass."""
    if not market.has_biomass_cost_spread:
        return 0.0
    steps, totals = market.axis("biomass_step"), widths.by("division", "biomass_technology")
    end, total = running_total(widths), totals.along(steps).at_least(1e-12)
    spread = market.cost_spread.along(steps)
    return spread * standard_offset((end - widths) / total, end / total)


@part.number()
def has_biomass_cost_spread(market: Market) -> bool:
    return bool(market.has_spread.along(market.axis("biomass_technology")).values.any())


@part.result()
def made_from_biomass(run: Solution) -> Array:
    return run.technology_production_mgal.along(run.axis("biomass_technology"))


@part.result()
def biomass_use(run: Solution) -> Array:
    return (run.made_from_biomass / run.gallons_per_mmbtu).by("division", KIND)


part.publish("biomass_ethanol_use_tbtu", "TBtu/yr", value=lambda run: run.biomass_use.sum(KIND))


@part.output(PRICE, over=())
def cellulosic_premium(run: Solution) -> Array:
    (feedstock,) = run.case.settings.feedstocks_from(SUPPLY)
    return run.feedstock_premium.sel(feedstock=feedstock)


def _per_ton(run: Solution) -> float:
    return run.case.constants["biomass_mmbtu_per_ton"]


@part.result()
def dearest_biomass_bought(run: Solution) -> Array:
    return biomass_price(run, run.biomass_use).reduce(np.max, KIND)


@part.output("1987 USD/MMBtu")
def biomass_price_1987_per_mmbtu(run: Solution) -> Array:
    return run.dearest_biomass_bought / run.case.dollar_factor(NEMS_DOLLAR_YEAR)


@part.output(PER_TON, title="Price of biomass")
def biomass_price_per_dry_ton(run: Solution) -> Array:
    return run.dearest_biomass_bought * _per_ton(run)


@part.output(PER_TON, BY_KIND)
def biomass_feedstock_price_per_dry_ton(run: Solution) -> Array:
    """That of the last ton that plants buy, or where they buy none, of the first that they could."""
    return biomass_price(run, run.biomass_use.at_least(1e-3)) * _per_ton(run)


part.publish(
    "biomass_feedstock_ethanol_mgal", VOLUME, BY_KIND, lambda run: run.made_from_biomass.by(*BY_KIND)
)
part.publish(
    "biomass_feedstock_use_million_dry_tons", TONS, BY_KIND, lambda run: run.biomass_use / _per_ton(run)
)
part.publish(
    "biomass_feedstock_available_million_dry_tons",
    TONS,
    BY_KIND,
    lambda run: run.available_biomass / _per_ton(run),
)


@part.output("1987 USD/MMBtu")
def biomass_netback_1987_per_mmbtu(run: Solution) -> Array:
    """The most that a new plant of the best technology could pay for biomass and recover its capital."""
    cost = run.running_cost + run.fixed_cost + run.new_capital_cost - run.plant_earnings
    cost = cost.along(run.axis("biomass_technology"))
    netback = (run.plant_gate_price - cost) * run.gallons_per_mmbtu - run.extra_haul
    share, value = _coproducts(run)
    netback = (netback + value) / (1 - share).at_least(1e-6)
    return netback.reduce(np.max, "biomass_technology") / run.case.dollar_factor(NEMS_DOLLAR_YEAR)


@part.output(VOLUME)
def cellulosic_mgal(run: Solution) -> Array:
    return run.made_from_biomass.by("division") + run.total("cellulosic_mgal")
