"""What a program can be written against: routes, flags, settings, run.json and Python names.

Each name maps to what it `has`, which a later release must keep, and what it `needs`, to which a
later release may add nothing.
"""

import dataclasses
import inspect
import pkgutil
from enum import Enum
from importlib import import_module

import typer.main
from pydantic import BaseModel

from tugcast import calculators, physics
from tugcast.cli.app import app
from tugcast.planning.results import Run
from tugcast.service import web

_KEPT_MODULES = [
    "run",
    "errors",
    "planning.results",
    "planning.single_swing",
    "metocean.point",
    "hindcast.replay",
    *(f"physics.{module.name}" for module in pkgutil.iter_modules(physics.__path__)),
]


def surface(openapi, calculator_help):
    """`calculator_help` is what `tugcast calc NAME --help` prints, by name."""
    schema = Run.model_json_schema(mode="serialization")
    found = {
        "run.json": (_fields(schema, schema["$defs"]), []),
        **dict(_routes(openapi)),
        "dashboard": (_pages(), []),
        **dict(_commands(typer.main.get_command(app), "tugcast")),
        **dict(_python_names()),
    }
    for name, text in calculator_help.items():
        flags = [word for word in text.split() if word.startswith("--") and word[-1].isalnum()]
        found[f"tugcast calc {name}"] = flags, []
    return {
        name: {"has": sorted(set(has)), "needs": sorted(set(needs))}
        for name, (has, needs) in sorted(found.items())
    }


def breaks(released, now):
    """Each way in which a program written against the released surface would now fail."""
    found = [f"{name} is gone" for name in released if name not in now]
    for name in released.keys() & now.keys():
        was, present = released[name], now[name]
        found += [f"{name} has lost {x}" for x in was["has"] if x not in present["has"]]
        found += [f"{name} now needs {x}" for x in present["needs"] if x not in was["needs"]]
    return sorted(found)


def _fields(schema, definitions, path=""):
    """The path of every field in a JSON schema, and every word that one may hold."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    yield from (f"{path}={word}" for word in schema.get("enum", ()))
    for each in (*schema.get("anyOf", ()), *schema.get("allOf", ())):
        yield from _fields(each, definitions, path)
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from _fields(schema[key], definitions, f"{path}[]")
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from _fields(inner, definitions, f"{path}.{name}")


def _routes(openapi):
    # A movement and a run are listed once, under run.json.
    definitions = openapi["components"]["schemas"] | {"Movement": {}, "Run": {}}
    for path, methods in openapi["paths"].items():
        for method, route in methods.items():
            given = route.get("parameters", [])
            has = [f"{each['in']} {each['name']}" for each in given]
            needs = [f"{each['in']} {each['name']}" for each in given if each.get("required")]
            for content in route.get("requestBody", {}).get("content", {}).values():
                schema = content.get("schema", {})
                has += _fields(schema, definitions, "body")
                model = definitions.get(schema.get("$ref", "").rpartition("/")[2], schema)
                needs += [f"body.{name}" for name in model.get("required", ())]
            for status, answer in route["responses"].items():
                for content in answer.get("content", {}).values() if status < "300" else ():
                    has += [status, *_fields(content.get("schema", {}), definitions, status)]
            yield f"{method.upper()} {path}", (has, needs)


def _pages():
    for found in pkgutil.walk_packages(web.__path__, f"{web.__name__}."):
        router = getattr(import_module(found.name), "router", None)
        for route in router.routes if router else ():
            yield from (f"{method} {route.path}" for method in route.methods)


def _commands(command, name):
    places = [each for each in command.params if each.param_type_name == "argument"]
    flags = [each for each in command.params if each not in places]
    has = [flag for each in flags for flag in (*each.opts, *each.secondary_opts)]
    needs = [each.opts[0] for each in flags if each.required]
    has += [f"argument {n}" for n in range(len(places))]
    needs += [f"argument {n}" for n, each in enumerate(places) if each.required]
    yield name, (has, needs)
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _python_names():
    package = import_module("tugcast")
    for name in ("__version__", *getattr(package, "__all__", ())):
        yield f"tugcast.{name}", _described(getattr(package, name))
    for name in calculators.__all__:
        yield f"tugcast.calculators.{name}", _described(getattr(calculators, name))
    kept = [f"tugcast.{name}" for name in _KEPT_MODULES]
    for module in map(import_module, kept):
        exported = getattr(module, "__all__", ())
        for name, thing in vars(module).items():
            is_own = getattr(thing, "__module__", "") in kept or name in exported
            if not name.startswith("_") and is_own:
                yield f"{module.__name__}.{name}", _described(thing)


def _described(thing):
    if not callable(thing):
        return [], []
    has, needs = [], []
    if inspect.isclass(thing):
        ours = (vars(each) for each in thing.__mro__ if each.__module__.startswith("tugcast"))
        has = [f".{name}" for own in ours for name in own if not name.startswith(("_", "model_"))]
        if issubclass(thing, BaseModel):
            fields = thing.model_fields
            return has + list(fields), [name for name in fields if fields[name].is_required()]
        if issubclass(thing, Enum | Exception):
            return has, needs
        if dataclasses.is_dataclass(thing):
            has = [name for name in has if name[1:] not in thing.__dataclass_fields__]
    for place, each in enumerate(inspect.signature(thing).parameters.values()):
        has.append(each.name if each.kind is each.KEYWORD_ONLY else f"{each.name} at {place}")
        if each.default is each.empty:
            needs.append(each.name)
    return has, needs
