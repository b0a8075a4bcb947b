"""The algorithms of a study, from names or objects."""

import inspect
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from pymoo.core.algorithm import Algorithm

from pso_variants.algorithms import ALGORITHMS
from pso_variants.core.parameters import refuse_unknown
from pso_variants.pymoo.algorithm import SwarmAlgorithm
from pso_variants.study.plan import identity, names

# pymoo's single-objective algorithms, and their modules.
PYMOO = {
    "pymoo:PSO": "algorithms.soo.nonconvex.pso",
    "pymoo:DE": "algorithms.soo.nonconvex.de",
    "pymoo:GA": "algorithms.soo.nonconvex.ga",
    "pymoo:CMAES": "algorithms.soo.nonconvex.cmaes",
    "pymoo:BIPOPCMAES": "algorithms.soo.nonconvex.cmaes",
    "pymoo:ES": "algorithms.soo.nonconvex.es",
    "pymoo:SRES": "algorithms.soo.nonconvex.sres",
    "pymoo:ISRES": "algorithms.soo.nonconvex.isres",
    "pymoo:G3PCX": "algorithms.soo.nonconvex.g3pcx",
    "pymoo:NelderMead": "algorithms.soo.nonconvex.nelder",
    "pymoo:PatternSearch": "algorithms.soo.nonconvex.pattern",
    "pymoo:RandomSearch": "algorithms.soo.nonconvex.random_search",
    "pymoo:MixedVariableGA": "core.mixed",
}


class Entrant(NamedTuple):
    label: str
    algorithm: Algorithm
    settings: identity.Settings


def entrants(given: Any) -> list[Entrant]:
    """An algorithm that is given twice counts once. Different ones with one name are numbered."""
    found: dict[str, Entrant] = {}
    for label, item in names.labelled(given, "algorithms"):
        name, algorithm = _from_spec(names.parse(item)) if isinstance(item, str) else _from_object(item)
        if algorithm.problem is not None:
            raise ValueError(f"{name} has been set up on a problem already. Pass a new one.")
        described = identity.of_algorithm(algorithm)
        label = names.free_label(label or name, described, {key: e.settings for key, e in found.items()})
        found[label] = Entrant(label, algorithm, described)
    return list(found.values())


def label_among(name: str, labels: list[str]) -> str:
    """The label that a user means by `name`, which may be spelled as loosely as on the command line."""
    found = name if name in labels else names.spelled(name, labels)
    if found is None:
        with suppress(ValueError):
            found = names.spelled(str(names.parse(name)), labels)
    if found is None:
        raise ValueError(f"The control {name!r} is not among the algorithms: {', '.join(labels)}.")
    return found


def _from_object(item: Any) -> tuple[str, Algorithm]:
    if inspect.isclass(item) and issubclass(item, Algorithm):
        item = item()
    if not isinstance(item, Algorithm):
        raise TypeError(f"An algorithm must be a name or a pymoo Algorithm, not {item!r}.")
    if isinstance(item, SwarmAlgorithm):
        return str(names.parse(repr(item))), item
    prefix = "pymoo:" if type(item).__module__.startswith("pymoo.") else ""
    return prefix + type(item).__name__, item


def _from_spec(spec: names.Spec) -> tuple[str, Algorithm]:
    known = [*ALGORITHMS, *PYMOO]
    name = names.spelled(spec.name, known)
    if name is None:
        if ":" in spec.name and not spec.name.lower().startswith("pymoo:"):
            return str(spec), names.users_object(spec, Algorithm)
        raise names.unknown("algorithm", spec.name, known)
    for option in ("seed", "termination"):
        if option in spec.options:
            raise ValueError(f"{spec}: a study sets every algorithm's {option} itself.")
    spec = spec._replace(name=name)
    kind = ALGORITHMS.get(name) or getattr(import_module(f"pymoo.{PYMOO[name]}"), name.partition(":")[2])
    if name in PYMOO:
        refuse_unknown(name, spec.options, _keywords(kind))  # pymoo would swallow a mistyped one
    try:
        return str(spec), kind(**spec.options)
    except Exception as error:
        raise ValueError(f"{spec}: {error}") from error


def _keywords(kind: type) -> list[str]:
    constructors = [vars(base)["__init__"] for base in kind.__mro__[:-1] if "__init__" in vars(base)]
    if kind.__name__ == "DE":  # which hands its other keywords to the variant
        constructors.append(import_module(kind.__module__).Variant.__init__)
    keywords = [name for constructor in constructors for name in inspect.getfullargspec(constructor).args[1:]]
    if kind.__name__.endswith("CMAES"):
        keywords += import_module("cma").CMAOptions.defaults()
    return list(dict.fromkeys(keywords))
