"""A change gives what the same edit gives in the case's own files, and touches nothing else."""

import csv
import pickle
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import numpy as np
import pytest
import tomli_w
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from markets import INDEX, case
from numpy.testing import assert_allclose

from nems_ethanol import InputError, load_case
from nems_ethanol.case.changes import Change
from nems_ethanol.case.folder import copy_case
from nems_ethanol.model.parts import TABLES
from nems_ethanol.run.ensemble.levers import Lever, drawn_case

LAST_YEAR = 2027
SHORT = {"last_year": LAST_YEAR}
DOLLARS = [2000, 2022, 2024, "nominal"]
FORMS = ["file", "rows", "replace", "set", "scale", "add"]
seeds = st.integers(0, 2**32)


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(
            {key: "unlimited" if cell == np.inf else cell for key, cell in row.items()} for row in rows
        )


def keys_of(spec):
    keys = [key for key in spec.keys if (spec.name, key) != ("biomass_supply", "step")]
    return keys if spec.years == "none" else ["year", *keys]


def written_out(name, random):
    """A table of `reference` with a row for every year, each in dollars of any year."""
    short, spec = case(last_year=LAST_YEAR), TABLES[name]
    if name == "macro":
        yields = {"baa_yield_percent": 6.0, "treasury_yield_percent": 4.0}
        return [{"year": year, "price_index": level, **yields} for year, level in short.price_index.items()]
    rows, table = [], short[name]
    for place, year in enumerate(short.years[:1] if spec.years == "none" else short.years):
        for position, item in enumerate(table.items):
            row = {"year": year, **dict(zip(spec.keys, item, strict=True))}
            row = {key: row[key] for key in keys_of(spec)}
            row |= {column: float(array[place, position]) for column, array in table.columns.items()}
            if spec.has_money:
                row["dollar_year"] = 2000 if name == "biomass_supply" else DOLLARS[random.integers(4)]
            if name != "biomass_supply" or item[2] <= 3:
                rows.append(row)
    return rows


def edit(name, rows, form, random, folder):
    """Edits `rows` in place, as an analyst would, and gives the change that says the same."""
    spec, keys = TABLES[name], keys_of(TABLES[name])
    values = spec.values[1:] if name == "biomass_supply" else spec.values
    value = spec.value("price_index") if name == "macro" else values[random.integers(len(values))]
    factor = float(random.uniform(0.98, 0.999))
    chosen = [rows[place] for place in random.permutation(len(rows))[:3]]
    if "year" in keys and name != "macro":  # Two rows of one series, with the table's own between them.
        series = [row for row in rows if all(row[key] == chosen[0][key] for key in keys[1:])]
        chosen += [row for row in (series[0], series[-1]) if row not in chosen]
    if name == "biomass_supply":  # Its first points can fall and leave it rising.
        form = "rows" if form in ("set", "scale", "add") else form
        chosen = [row for row in rows if (row["division"], row["year"]) == (4, 2026)][:1]
    if form in ("set", "scale", "add"):
        row, old = chosen[0], chosen[0][value.name]
        new = max(old * factor, value.minimum) if np.isfinite(old) else 500.0
        amounts = {"set": new, "scale": new / old, "add": new - old} if 0 < abs(old) < np.inf else {}
        row[value.name] = new
        change = {form: amounts[form]} if amounts else {"set": new}
        change |= {"years": [row["year"]]} if "year" in keys else {}
        change |= {"dollar_year": row["dollar_year"]} if spec.has_money else {}
        return change | {"column": value.name, "where": {key: row[key] for key in spec.keys}}
    named = [*keys, "dollar_year", *["usd_per_mmbtu"] * (name == "biomass_supply")]
    given = []
    for row in chosen:
        old = row[value.name]
        row[value.name] = max(old * factor, value.minimum) if np.isfinite(old) else 500.0
        given.append({key: row[key] for key in (*named, value.name) if key in row})
    if form == "replace":
        if spec.layout == "list" and name != "biomass_supply":
            rows[:] = [row for row in rows if any(row[key] != chosen[0][key] for key in spec.keys)] or rows
        given = rows
    if form == "rows":
        return {"rows": given}
    write(folder / f"{name}.csv", given)
    return {"file": f"{name}.csv", "replace": form == "replace"}


def assert_same_inputs(changed, edited):
    assert changed.labels == edited.labels
    assert changed.price_index == pytest.approx(edited.price_index)
    assert list(changed.tables) == list(edited.tables)
    for name, table in edited.tables.items():
        assert changed[name].items == table.items, name
        for column, array in table.columns.items():
            assert_allclose(changed[name].columns[column], array, 1e-9, 1e-12, err_msg=f"{name}.{column}")


def save(folder, tables):
    for name, rows in tables.items():
        write(folder / f"{name}.csv", rows)


@pytest.mark.parametrize("first_form", range(len(FORMS)))
@settings(max_examples=2, phases=[Phase.generate])
@given(seeds)
def test_a_change_to_every_table_is_the_same_as_editing_it(first_form, seed):
    random = np.random.default_rng([seed, first_form])
    tables = {name: written_out(name, random) for name in case().tables}
    # The edits take no heed of rules between rows, such as shares that sum to 1.
    with (
        TemporaryDirectory() as scratch,
        mock.patch("nems_ethanol.case.load.consistency_problems", return_value=[]),
    ):
        beside, folder = Path(scratch), Path(scratch) / "case"
        copy_case("reference", folder)
        # A plant file overrules a table but not a change, and a change to a technology reaches its variants.
        text = (folder / "case.toml").read_text()
        (folder / "case.toml").write_text(re.sub(r"(?m)^(plant|variant_of) = .*$", "", text))
        save(folder, tables)
        changes = [
            {"table": name, **edit(name, rows, FORMS[(first_form + place) % len(FORMS)], random, beside)}
            for place, (name, rows) in enumerate(tables.items())
        ]
        random.shuffle(changes)
        (beside / "all.toml").write_text(tomli_w.dumps({"change": changes}))
        changed = load_case(folder, beside / "all.toml", SHORT)
        save(folder, tables)
        assert_same_inputs(changed, load_case(folder, overrides=SHORT))


@settings(max_examples=5, phases=[Phase.generate])
@given(seeds)
def test_a_row_touches_only_its_own_cell_and_never_an_earlier_year(seed):
    random, base = np.random.default_rng(seed), case()
    changes, cells = [], {}
    for name, table in base.tables.items():
        if name in ("macro", "biomass_supply", "blends"):
            continue
        spec, position, year = table.spec, random.integers(len(table.items)), random.integers(1, 26)
        value = spec.values[random.integers(len(spec.values))]
        old = table.columns[value.name][year, position]
        new = 500.0 if old == np.inf else float(old - 0.001 if old > value.minimum + 0.001 else old + 0.001)
        row = {"year": 2024 + int(year), **dict(zip(spec.keys, table.items[position], strict=True))}
        changes.append(
            {"table": name, "rows": [{key: row[key] for key in keys_of(spec)} | {value.name: new}]}
        )
        cells[name] = value.name, position, year, new
    with (
        TemporaryDirectory() as scratch,
        mock.patch("nems_ethanol.case.load.consistency_problems", return_value=[]),
    ):
        (Path(scratch) / "all.toml").write_text(tomli_w.dumps({"change": changes}))
        changed = load_case("reference", Path(scratch) / "all.toml")
    for name, (column, position, year, new) in cells.items():
        assert changed[name].columns[column][year, position] == new
        rule = TABLES[name].years
        named = {"each": year, "interpolated": slice(year, None), "none": slice(None)}[rule]
        for each, array in changed[name].columns.items():
            differs = array != base[name].columns[each]
            differs[named, position] &= each != column
            assert not differs.any(), (name, each)


def rebased(first=1987):
    rows = "".join(
        f"{year},{100 * level / INDEX[2012]!r}\n"
        for year, level in case().price_index.items()
        if year >= first
    )
    return "year,price_index\n" + rows


def test_the_same_price_index_on_another_base_changes_nothing(scenario):
    file = scenario('table = "macro"\nfile = "index.csv"', index=rebased())
    for loaded in (load_case(scenarios=file), load_case(overrides={"macro.price_index*": 0.5})):
        assert not loaded.warnings
        assert_allclose(loaded.inflation, case().inflation)
        assert_allclose(loaded.price_level, case().price_level)
        assert loaded.dollar_factor(1987) == pytest.approx(INDEX[2024] / INDEX[1987])
        for name in case().tables.keys() - {"macro"}:
            for column, array in case()[name].columns.items():
                assert_allclose(loaded[name].columns[column], array, 1e-8)


def test_an_index_that_joins_the_cases_on_another_base_draws_a_warning(scenario):
    (warning,) = load_case(
        scenarios=scenario('table = "macro"\nfile = "index.csv"', index=rebased(2024))
    ).warnings
    assert "in 2024" in warning.message and "another base" in warning.mend


NOMINAL_CORN = (
    'table = "corn_market"\ncolumn = "usd_per_bu"\nyears = [2030]\nset = 6\ndollar_year = "nominal"'
)


def test_dollars_are_converted_by_the_index_as_the_last_change_leaves_it(scenario):
    index = 'table = "macro"\nrows = [{ year = 2030, price_index = 150 }, { year = 1980, price_index = 40 }]'
    old_dollars = 'table = "carbon_price"\nset = 10\ndollar_year = 1980'
    loaded = load_case(scenarios=scenario(NOMINAL_CORN, old_dollars, index))
    assert loaded["corn_market"]["usd_per_bu"][6] == pytest.approx(6 * INDEX[2024] / 150)
    assert_allclose(loaded["carbon_price"]["usd_per_tonne"], 10 * INDEX[2024] / 40)


def test_an_ensembles_draw_of_the_index_converts_dollars_again(scenario):
    levers = [
        Lever("corn", Change(table="corn_market", column="usd_per_bu", add=0), "add", np.array([1.0])),
        Lever(
            "index",
            Change(table="macro", column="price_index", years=(2030,), set=1),
            "set",
            np.array([150.0]),
        ),
    ]
    sent = pickle.loads(pickle.dumps(load_case(scenarios=scenario(NOMINAL_CORN))))  # As to a worker.
    drawn = drawn_case(sent, levers, 0)
    assert drawn["corn_market"]["usd_per_bu"][6] == pytest.approx(6 * INDEX[2024] / 150 + 1)


def test_a_scenario_can_add_a_blend(scenario, own_case):
    added = {
        "blends": "blend,ethanol_share,octane_credit_share\nE30,0.3,0.01\n",
        "blend_limits": "blend,minimum_share,maximum_share\nE30,0,0.05\n",
    }
    changes = [f'table = "{name}"\nfile = "{name}.csv"' for name in reversed(added)]
    changed = load_case(scenarios=scenario(*changes, **added))
    assert changed.labels["blend"] == ("E0", "E10", "E15", "E30", "E85")
    with (own_case / "blends.csv").open("a") as file:
        file.write("E30,0.3,0.01,\n")
    with (own_case / "blend_limits.csv").open("a") as file:
        file.writelines(f"2024,{division},E30,0,0.05,\n" for division in range(1, 10))
    assert changed.input_hash() == load_case(own_case).input_hash()
    with pytest.raises(InputError, match=r"blend_limits.*no rows for blend E30"):
        load_case(scenarios=scenario(changes[1]))


def test_a_scenario_can_fill_what_a_table_lacks(scenario, own_case):
    path = own_case / "corn_market.csv"
    header, *rows = path.read_text().splitlines(keepends=True)
    whole = load_case(own_case).input_hash()
    path.write_text("".join([header, *rows[:-1]]))
    fill = 'table = "corn_market"\nfile = "last.csv"'
    assert load_case(own_case, scenario(fill, last=header + rows[-1])).input_hash() == whole
    with pytest.raises(InputError, match="no values of baseline_million_bu for 2050"):
        load_case(own_case, scenario(fill, last="year,usd_per_bu\n2050,4\n"))


def test_a_table_that_is_replaced_need_not_be_readable(scenario, own_case, tmp_path):
    shutil.copy(own_case / "corn_basis.csv", tmp_path / "basis.csv")
    (own_case / "corn_basis.csv").write_text("nothing of use")
    replaced = load_case(own_case, scenario('table = "corn_basis"\nfile = "basis.csv"\nreplace = true'))
    assert replaced.input_hash() == case().input_hash()
