import pytest

from nems_ethanol.errors import InputError
from nems_ethanol.files.settings import apply_overrides, validate
from nems_ethanol.plant.siting.crop_budget import CropBudget, soil_costs
from nems_ethanol.plant.siting.hauling import Haul

SOIL = {
    "yield_tonnes_per_hectare": 10,
    "establishment_cost_per_hectare": 100,
    "maintenance_cost_per_hectare": [110, 242],
}
BUDGET = {
    "discount_rate": 0.1,
    "heating_value_gj_per_tonne": 18,
    "rotation": {"years": 3, "relative_yield": [0, 0.55, 1.21]},
    "soils": {"loam": SOIL},
}
TRUCK = {
    "cost_per_hour": 60,
    "speed_km_per_hour": 40,
    "weight_limit_tonnes": 20,
    "volume_m3": 50,
    "moisture": 0.25,
}


def budget(overrides):
    return validate(CropBudget, apply_overrides(BUDGET, overrides), "crop.toml")


# Present costs are 100 + 100 + 200 dollars, and present harvests 5 + 10 tonnes.
@pytest.mark.parametrize(
    ("overrides", "cost", "harvest"),
    [
        ({}, 400 / 15, 17.6 / 3),
        ({"storage_loss": 0.2}, 400 / 12, 0.8 * 17.6 / 3),
        ({"rotation.years": 2}, 400 / 15, 17.6 / 2),
        ({"overhead": 0.5, "soils.loam.harvest_cost_per_tonne": 2}, 1.5 * (400 / 15 + 2), 17.6 / 3),
        ({"discount_rate": 0, "soils.loam.maintenance_cost_per_hectare": 38}, 10, 17.6 / 3),
        (
            {"rotation": {"years": 1, "relative_yield": [1]}, "soils.loam.maintenance_cost_per_hectare": 0},
            10,
            10,
        ),
    ],
)
def test_levelized_cost_and_average_yield_by_hand(overrides, cost, harvest):
    (soil,) = soil_costs(budget(overrides))
    assert (soil.cost_per_tonne, soil.tonnes_per_hectare) == pytest.approx((cost, harvest))


def test_extra_rent_is_paid_once_a_year_and_not_rescaled():
    (soil,) = soil_costs(budget({"rotation.years": 2}), price_level=2, extra_rent=11)
    assert soil.cost_per_tonne == pytest.approx((800 + 11 + 10) / 15)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"rotation.years": 7}, "3 values for a rotation of 7 years"),
        ({"rotation.relative_yield": [0, 0, 0]}, "no harvest"),
        ({"soils.loam.maintenance_cost_per_hectare": [1, 2, 3]}, "loam.maintenance_cost_per_hectare has 3"),
        ({"soils.clay": SOIL}, "add up to 2"),
        ({"storage_loss": 10}, "storage_loss"),
    ],
)
def test_faulty_budget_is_named(overrides, words):
    with pytest.raises(InputError, match=words):
        budget(overrides)


@pytest.mark.parametrize(("density", "dry_tonnes"), [(0.2, 7.5), (0.8, 15)], ids=["bulk", "weight"])
def test_a_load_is_limited_by_bulk_or_weight(density, dry_tonnes):
    truck = {**TRUCK, "bulk_density_tonnes_per_m3": density}
    tariff = Haul(fixed_cost_per_tonne=4, cost_per_tonne_km=truck).tariff(storage_loss=0.2)
    assert (tariff.fixed, tariff.per_km) == pytest.approx((5, 3 / dry_tonnes / 0.8))


def test_a_faulty_truck_is_reported_by_its_own_key():
    with pytest.raises(InputError) as caught:
        validate(Haul, {"fixed_cost_per_tonne": 4, "cost_per_tonne_km": TRUCK}, "site.toml")
    assert [each.key for each in caught.value.problems] == ["cost_per_tonne_km.bulk_density_tonnes_per_m3"]
