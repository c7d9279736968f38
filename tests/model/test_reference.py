"""Results that an analyst would believe."""

import pytest
from markets import INDEX, run


@pytest.fixture
def first_year():
    return run().sel(year=2024)


def test_volumes(first_year):
    production = first_year["production_mgal"]
    assert 15_000 < production.sum() < 17_000
    assert production.sel(division=[3, 4]).sum() / production.sum() > 0.85
    assert 0.10 < first_year["ethanol_mgal"].sum() / first_year["fuel_mgal"].sum() < 0.11


def test_prices(first_year):
    gate, delivered = first_year["plant_gate_price"], first_year["delivered_price"]
    assert 1.30 < gate.sel(division=4) < 2.10
    # Table I4's cheapest modes, with terminal capital, in 2000 cents.
    for origin, coast, cents in [(4, 9, 13.66), (4, 1, 11.66), (4, 2, 11.66), (4, 5, 11.66)]:
        gap = float(delivered.sel(division=coast) - gate.sel(division=origin))
        assert gap == pytest.approx(cents / 100 * INDEX[2024] / INDEX[2000], abs=1e-9)


def test_nems2006_keeps_to_the_appendix():
    results = run("nems2006")
    made = results["technology_production_mgal"].sum("division")
    assert float(made.drop_sel(technology="cellulosic").sum("technology").max()) == pytest.approx(11_988)
    added = results["added_mgal"].sel(technology="cellulosic")
    assert added.sel(year=slice(None, 2009)).max() == 0
    assert float(added.max()) == pytest.approx(50)


def test_high_renewables_lets_cellulosic_start_two_years_sooner():
    def first_offered(results):
        offered = results["step_quantity_mgal"].where(results["segment_feedstock"] == "cellulosic", 0)
        return int(results["year"][offered.sum(("division", "segment")) > 0][0])

    assert (first_offered(run("nems2006")), first_offered(run("nems2006", "high-renewables"))) == (2010, 2008)
