"""Each plant's expected part of its region's results. They are estimates from public facts.

A technology's capacity is shared as it is in the register, however it has grown or shrunk.
"""

import numpy as np

from nems_ethanol.core.axes import YEAR
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Part
from nems_ethanol.core.places import at, onto
from nems_ethanol.model.carbon.capture import SITES
from nems_ethanol.model.carbon.scores import mean_of_bands
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.register.plants import (
    PROJECTS,
    TABLE,
    listed_figure,
    mean_of_its_kind,
    of_its_kind,
)
from nems_ethanol.model.supply.kernel_fibre import TABLE as FIBRE
from nems_ethanol.model.supply.plants import PLANT

BY_PLANT = ("plant",)

part = Part(only_with=TABLE)


def _own(run: Solution, by_technology: Array) -> Array:
    return at(by_technology, run.axis("plant")).over(run.axes((YEAR, "plant")))


@part.result()
def own_capacity(run: Solution) -> Array:
    return _own(run, run.capacity_mgal) * run.plant_share


@part.result()
def output_by_cost(run: Solution) -> Array:
    """A plant makes its expected share of each slice, and of any other step its plain share."""
    made, output = (
        run.step_production_mgal.values,
        _own(run, run.technology_production_mgal) * run.plant_share,
    )
    # Slices that hold new plants too would give a cheap plant more than its own capacity.
    holds_no_new = np.isinf(run.first_year.along(run.axis("step")).values) | run.case.settings.sunk_capital
    for each in run.mixtures:
        if holds_no_new[each.steps[0]]:
            shift = each.owners()[run.year_slice] - each.shares
            output.values[:, each.plants] += (shift * made[:, each.division][:, None, each.steps]).sum(axis=2)
    return output.at_least(0.0).at_most(run.own_capacity)


@part.result()
def fibre_moves(run: Solution) -> list[tuple[Array, Array]]:
    """For each technology that mills are host to: where it stands alone, and each listed mill's share."""
    plants, moves = run.axis("plant"), []
    technologies, size = noted(plants, "technology"), listed_figure(run, "capacity_mgal")
    for guest in run.axis("fibre_technology") if FIBRE in run.case.tables else ():
        hosts = size * sum(technologies == host for own, host in run.axis(FIBRE) if own == guest)
        whole = hosts.by("division").along(plants)
        is_moved = (technologies == guest) & (size == 0) & (whole > 0)
        moves.append((is_moved, hosts / whole.at_least(1e-12)))
    return moves


def _with_fibre(run: Solution, amounts: Array) -> Array:
    for is_moved, shares in run.fibre_moves:
        moved = amounts * is_moved
        amounts = amounts - moved + moved.by("division").along(run.axis("plant")) * shares
    return amounts


@part.result()
def own_capture(run: Solution) -> Array:
    """Gallons. A site's go first to its plants that operate, then to those that have joined, then to all."""
    captured = 0.0 * run.own_capacity
    if SITES not in run.case.tables:
        return captured
    plants, left = run.axis("plant"), run.site_ethanol_mgal.values.copy()
    joined = dict(zip(run.axis(PROJECTS), run[PROJECTS]["operating"].values.tolist(), strict=True))
    kinds: dict[tuple[int, str], list[int]] = {}
    for position, (_, *kind) in enumerate(plants):
        kinds.setdefault(tuple(kind), []).append(position)
    for least in (1, 0, -1):
        for site, (division, technology, storage) in enumerate(run.axis(SITES)):
            own = kinds[division, technology]
            members = [each for each in own if joined.get((plants["name"][each], storage), -1) >= least]
            room = run.own_capacity.values[:, members] - captured.values[:, members]
            taken = np.minimum(left[:, site], room.sum(axis=1))
            captured.values[:, members] += room * (taken / np.maximum(room.sum(axis=1), 1e-12))[:, None]
            left[:, site] -= taken
    return captured


@part.result()
def own_output(run: Solution) -> Array:
    """Without fibre. A plant makes at least what it captures, and the others make room for that."""
    beyond = (run.output_by_cost - run.own_capture).at_least(0.0)
    left = of_its_kind(run, run.output_by_cost - run.own_capture).at_least(0.0)
    return run.own_capture + beyond * left / of_its_kind(run, beyond).at_least(1e-12)


def _by_capture(run: Solution, by_lot: str) -> Array:
    """Each plant's part of what capture brings to its region's technology."""
    if SITES not in run.case.tables:
        return as_array(0.0)
    amount = getattr(run, by_lot)
    amount = run.captured * (mean_of_bands(amount) if amount.has("band") else amount)
    return _own(run, onto(amount, run.axis("captured_lot"), run.axes(PLANT))) * run.share_of_capture


@part.result()
def share_of_capture(run: Solution) -> Array:
    return run.own_capture / of_its_kind(run, run.own_capture).at_least(1e-9)


def _expected(run: Solution, by_band: Array) -> Array:
    return (at(by_band, run.axis("plant")) * run.chance_of_band).sum("band")


def _per_gallon(total: Array, gallons: Array) -> Array:
    return total / gallons.at_least(1e-9) * (gallons > 1e-9)


part.publish("plant_capacity_mgal", VOLUME, BY_PLANT, lambda run: _with_fibre(run, run.own_capacity))
part.publish("plant_production_mgal", VOLUME, BY_PLANT, lambda run: _with_fibre(run, run.own_output))
part.publish("plant_captured_mgal", VOLUME, BY_PLANT, lambda run: run.own_capture)


@part.output(PRICE, BY_PLANT)
def plant_expected_margin(run: Solution) -> Array:
    """Over variable cost, on a gallon of its own technology."""
    by_band = run.band_extra_subsidy - run.band_cut.cost
    if "band_premium" in run.assembly.quantities:
        by_band = by_band + run.band_premium
    own = _expected(run, by_band) - run.size_cost
    capture = _per_gallon(of_its_kind(run, run.own_output) * run.share_of_capture, run.own_output)
    own = own + _own(run, run.capture_margin) * capture
    return _own(run, run.technology_margin) + own - mean_of_its_kind(run, own, run.plant_share)


@part.output(PRICE, BY_PLANT)
def plant_credit_45z(run: Solution) -> Array:
    """Its chance of each band's credit, scaled so that the region's plants claim what its steps do."""
    credit = _expected(run, run.band_cut.credit)
    claimed = _own(run, (run.step_production_mgal * run.step_credit_45z).by(*PLANT))
    total = claimed * _per_gallon(run.own_output * credit, of_its_kind(run, run.own_output * credit))
    total = _with_fibre(run, total + _by_capture(run, "capture_extra_45z"))
    return where(run.plant_production_mgal > 1e-9, _per_gallon(total, run.plant_production_mgal), credit)


@part.output(INTENSITY, BY_PLANT)
def plant_intensity_kg_per_mmbtu(run: Solution) -> Array:
    weights = run.step_production_mgal + 1e-15
    mean = _own(run, (weights * run.step_intensity).by(*PLANT) / weights.by(*PLANT))
    abated = _per_gallon(_by_capture(run, "capture_abatement"), run.own_output)
    return mean + run.offset_within_region - abated + mean_of_its_kind(run, abated, run.own_output)
