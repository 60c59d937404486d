"""The function `compare`."""

import json
import logging
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._errors import BY_KIND, Error, FitWarning
from ._result import Fit
from ._tables import to_frame

Result = Fit | str | os.PathLike[str]


def compare(*results: Result | Mapping[str, Result] | list[Result]) -> Any:
    """Ranks fits of the same rows by their leave-one-out scores, in a frame with the best first.

    Each result is a `Fit`, or the path of a fit's JSON. A dict gives them names. A `Fit` without
    a score gets one from a short run. `difference` is from the best, and says little unless it is
    over 4 and over twice `se_difference`.

    Raises:
        DataError: The fits are of other rows, or of another response.
    """
    named: dict[str, str] = {}
    library = "pandas"
    for given_name, result in (pair for it in results for pair in _pairs(it)):
        if isinstance(result, Fit):
            fields, library = result.to_dict() | {"loo": result.loo()}, result._request.library
            name, text = fields["model"]["formula"], json.dumps(fields)
            name += f" ({fields['model']['family']})" * (name in named)
        elif isinstance(result, str | os.PathLike):
            name, text = os.fspath(result), Path(result).expanduser().read_text("utf-8", "replace")
        else:
            raise TypeError(f"compare takes fits or paths, and not a {type(result).__name__}")
        name = name if given_name is None else given_name
        named[f"{name} #{len(named) + 1}" if name in named else name] = text
    try:
        comparison = json.loads(_native.compare(list(named.items())))
    except _native.Failure as failure:
        kind, message = failure.args
        raise BY_KIND.get(kind, Error)(message) from None
    for text in comparison["warnings"]:
        warnings.warn(text, FitWarning, stacklevel=2)
    logging.getLogger("ubmcqmc").info("%s", comparison["conclusion"])
    models = comparison["models"]
    return to_frame({field: [it[field] for it in models] for field in models[0]}, library, "name")


def _pairs(given: object) -> list[tuple[str | None, object]]:
    if isinstance(given, Mapping):
        return [(str(name), result) for name, result in given.items()]
    return [(None, it) for it in (given if isinstance(given, list | tuple) else [given])]
