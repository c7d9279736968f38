"""A script: uses the package in the working folder, and fails if that has changed another library."""

import gc
import inspect
import io
import logging
import os
import pkgutil
import sys
import warnings
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

PACKAGE = "nems_ethanol"
# Imported first, so that what they do to each other is not laid at our door.
LIBRARIES = (
    *("numpy", "pandas", "xarray", "netCDF4", "highspy", "pyomo.environ", "openpyxl", "rasterio", "rich"),
    *("plotly.graph_objects", "plotly.io", "scipy.stats", "jinja2", "pydantic", "typer", "dask.array"),
    *("distributed", "SALib.analyze.sobol"),
)
CODE = (type, property, classmethod, staticmethod)


def is_code(value):
    return type(value) is type(is_code) or issubclass(type(value), CODE)


def code_of_others():
    """Every function and class in the other libraries' modules, and every method of those classes."""
    found = {}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] not in (PACKAGE, "__main__", "__mp_main__") and inspect.ismodule(module):
            for key, value in list(vars(module).items()):
                found[name, key] = value
                if issubclass(type(value), type):
                    found |= {(name, key, inner): each for inner, each in vars(value).items()}
    return {place: value for place, value in found.items() if is_code(value)}


def is_ours(value):
    file = getattr(getattr(value, "__code__", None), "co_filename", "")
    return f"{os.sep}{PACKAGE}{os.sep}" in file or str(getattr(value, "__module__", "")).startswith(PACKAGE)


def settings():
    numpy, pandas, xarray, plotly = map(sys.modules.get, ("numpy", "pandas", "xarray", "plotly.io"))
    loggers = {name: logging.getLogger(name) for name in ("", "pyomo", "rasterio", "distributed")}
    shown = (xarray.Dataset, xarray.DataArray, pandas.DataFrame, pandas.Series, pandas.Index)
    return {
        "hidden modules": sorted(name for name, module in sys.modules.items() if module is None),
        "accessors": [sorted(name for name in vars(kind) if name[0] != "_") for kind in shown],
        "NumPy": (numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1].tolist()),
        "pandas": printed(pandas.describe_option),
        "xarray": dict(xarray.get_options()),
        "Plotly": (plotly.templates.default, list(plotly.templates), plotly.renderers.default),
        "dask": repr(sys.modules["dask"].config.config),
        "loggers": {name: (each.level, [*each.handlers], [*each.filters]) for name, each in loggers.items()},
        # Libraries add filters of their own as they are used, to show more.
        "warnings": [each for each in warnings.filters if each[0] in ("ignore", "error")],
        "environment": dict(os.environ),
        "imports": (list(sys.path), list(sys.meta_path)),
        "collector": (gc.isenabled(), gc.get_threshold()),
    }


def printed(function):
    with redirect_stdout(io.StringIO()) as text:
        function()
    return text.getvalue()


def use_the_package():
    api, rasterio = import_module(PACKAGE), sys.modules["rasterio"]
    for module in pkgutil.walk_packages(api.__path__, f"{PACKAGE}."):
        import_module(module.name)
    case = api.load_case(overrides={"last_year": 2024})
    results = api.project(case)
    assert results.sel(division="Pacific").division == 9
    api.project(case, engine="pyomo")
    api.write_results(results, "run")
    api.write_comparison(api.compare({"a": results, "b": api.read_results("run")}), "comparison")
    api.export_results(results, "run.xlsx", "xlsx")
    api.charts(results)["Prices"].to_json()
    api.run_ensemble(case, draws=4, workers=1, out="ensemble")
    api.plant_risk("dry-mill", draws=20)
    import_module(f"{PACKAGE}.files.tables.workbook").read_sheets(Path("run.xlsx").read_bytes(), "run.xlsx")
    layout = {"count": 1, "height": 1, "width": 1, "transform": rasterio.Affine(8, 0, 0, 0, -8, 0)}
    with rasterio.open("map.tif", "w", driver="GTiff", dtype="int16", **layout):
        pass
    import_module(f"{PACKAGE}.files.rasters").read_raster(Path("map.tif"))
    assert import_module(f"{PACKAGE}.cli.main").main(["run", "--set", "last_year=2024"]) == 0


def changes_made_by(use):
    code, before = code_of_others(), settings()
    use()
    replaced = [
        ".".join(place)
        for place, value in code_of_others().items()
        if is_ours(value) or code.get(place, value) is not value
    ]
    return replaced + [name for name, now in settings().items() if now != before[name]]


def meddle():
    xarray = sys.modules["xarray"]
    xarray.Dataset.__repr__ = lambda dataset: ""
    xarray.set_options(display_width=7)
    sys.modules["absent"] = None


if __name__ == "__main__":
    for library in LIBRARIES:
        import_module(library)
    assert (changed := changes_made_by(use_the_package)) == [], changed
    assert {"xarray.Dataset.__repr__", "xarray", "hidden modules"} <= set(changes_made_by(meddle))
