"""What the command line tells a user who is looking for a name."""

import json

import pytest
from small_case import write_small_case

from nems_ethanol import __version__
from nems_ethanol.cli.printing import print_table


def test_the_version_is_printed(command):
    assert command("--version").out == f"nems-ethanol {__version__}\n"


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("run e15-nationwide", "--scenario e15-nationwide"),
        ("trace dry-mill", "It is a plant"),
        ("check --scenario backcast", "nems-ethanol run backcast"),
        ("compare no-45z no-rfs", "--scenario no-rfs"),
        ("reference", "nems-ethanol run reference"),
        ("plant risk dry-mill --prices-from no-rfs --division 4", "--scenario no-rfs"),
    ],
)
def test_a_name_in_the_wrong_place_is_pointed_to_the_right_one(command, line, mend):
    outcome = command(*line.split())
    assert outcome.status == 2 and mend in outcome.err


@pytest.mark.parametrize(
    "line", ["check ~no-such-user", "check --scenario ~$ours.toml", "plant risk ~no-such-user/a"]
)
def test_a_tilde_that_names_no_home_is_an_unknown_name(command, line):
    outcome = command(*line.split())
    assert outcome.status == 2 and "is neither a" in outcome.err


def test_a_scaled_setting_and_years_that_run_backwards_are_told_what_to_write(command, tmp_path):
    keys = ("last_year+", "technologies.cellulosic.first_year*", "corn_market.usd_per_bu.2035-2030")
    said = command("check", write_small_case(tmp_path / "small"), *(f"--set={key}=1" for key in keys)).err
    for mend in ("last_year=VALUE", "technologies.cellulosic.first_year=VALUE", "2030-2035"):
        assert f"Write {mend}." in said


def test_only_keys_of_the_case_are_suggested_and_listed(command, tmp_path):
    small = write_small_case(tmp_path / "small")
    words = ("corn_price", "oil_price", "demand_mgal", "rin_price", "45q")
    lines = command("check", small, *(f"--set={word}=1" for word in words)).err.splitlines()[1:]
    mends = ("'corn_market.usd_per_bu'", "'gasoline_prices.usd", "'gasoline_demand.demand", "result", "list")
    assert [mend in line for mend, line in zip(mends, lines, strict=True)] == [True] * 5
    tables = json.loads(command("list", small, "--json").out)["tables"]
    assert tables["gasoline_demand"]["keys"] == {"division": [1, 2]} and "capture_credit" not in tables


def test_a_listed_table_has_its_rules_defaults_and_sources(command):
    links = command("list", "--table", "links", "--json").json["tables"]["links"]
    assert (links["optional"], links["layout"], links["years"]) == (False, "list", "interpolated")
    assert [column["default"] for column in links["columns"].values()] == [None, None, "unlimited"]
    printed = " ".join(command("list", "--table", "capture_credit").out.split())
    assert "[optional, grid, any years]" in printed and "Sources Published: 26 USC 45Q" in printed
    assert "capture_credit.duration_years  (years)  default 12\n" in command("list", "reference").out


def test_a_table_in_the_terminal_breaks_no_word_and_loses_no_figure(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    row = [
        "coproducts.distillers_grains.price",
        "The value of a bushel's feed, over its quantity",
        "0.061 $/unit",
    ]
    print_table("Prices", ["Price", "Taken from", "Mean"], [row], left=2)
    assert set(" ".join(row).split()) <= set(capsys.readouterr().out.split())


def test_a_word_too_long_for_its_column_breaks_at_its_joints(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    rows = [["unpressurized-gas-turbine", "-1.5e-05"], ["capital.assets.cost_million", "1,000.25"]]
    print_table("", ["", ""], rows)
    words = set(capsys.readouterr().out.split())
    assert {
        "unpressurized-",
        "gas-turbine",
        "-1.5e-05",
        "capital.assets.",
        "cost_million",
        "1,000.25",
    } <= words
