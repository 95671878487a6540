"""Everything that a program may rely on, as one line per name.

`python -m tests.release.surface` prints it, which is how a release's `surface.txt` is made.
"""

import dataclasses
import inspect
import typing
from importlib import import_module

import duckdb
import typer

import caudal
from caudal.catalog import CATALOG
from caudal.markets import Feed, Market, load_markets
from caudal.models.registry import MODULES, find_model
from caudal.settings import ServiceSettings, Settings
from caudal.sources import registry as sources
from cli.main import app
from warehouse.schema import migrate

IMPORTED_BY_EXAMPLES = {
    "caudal.diagnostics.battery": ("residual_tests", "series_tests"),
    "caudal.models.protocol": ("Model", "Options"),
    "caudal.models.results": ("QUANTILES", "Estimate", "Fit", "Forecast"),
    "caudal.models.targets": ("daily_targets", "with_distribution"),
}


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        hints = typing.get_type_hints(command.callback)
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        yield from (f"command {name} argument {place}" for place in range(len(arguments)))
        for option in (one for one in command.params if one not in arguments):
            for flag in (*option.opts, *option.secondary_opts):
                yield f"command {name} {flag}"
                choices = _choices(hints.get(option.name))
                yield from (f"command {name} {flag} {choice}" for choice in choices)


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def settings():
    for kind in (Settings, ServiceSettings, Market, Feed):
        yield from (f"setting {kind.__name__} {name}" for name in kind.model_fields)
    for name in MODULES:
        yield f"model {name}"
        yield from (f"model {name} {key}" for key in find_model(name).options_type.model_fields)
    for code, market in load_markets(Settings()).items():
        yield from (f"market {code} role {role}" for role in market.roles)
    yield from (f"service {name}" for name in sources.MODULES)
    yield from (f"series {spec.series_id} {spec.unit} {spec.step}" for spec in CATALOG.values())


def columns():
    with duckdb.connect() as connection:
        migrate(connection)
        query = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        return [f"column {' '.join(row)}" for row in connection.sql(query).fetchall()]


def python_names():
    for module, names in {"caudal": caudal.__all__, **IMPORTED_BY_EXAMPLES}.items():
        for name in names:
            yield from _described(f"python {module}.{name}", getattr(import_module(module), name))


def _described(label, thing):
    yield label
    if inspect.isfunction(thing):
        yield from _arguments(label, thing)
    elif inspect.isclass(thing) and not issubclass(thing, Exception):
        if dataclasses.is_dataclass(thing):
            yield from _arguments(label, thing)
        own = [kind for kind in thing.__mro__ if kind.__module__.startswith("caudal")]
        for name in {name for kind in own for name in vars(kind)} - {"model_config"}:
            if not name.startswith("_"):
                yield from _described(f"{label}.{name}", getattr(thing, name))


def _arguments(label, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if not argument.name.startswith("_"):
            yield f"{label}({argument.name})"
            if argument.kind is argument.POSITIONAL_OR_KEYWORD:
                yield f"{label}({argument.name}) at {place}"


def surface():
    return {*commands(), *settings(), *columns(), *python_names()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
