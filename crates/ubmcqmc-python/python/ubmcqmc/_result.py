"""The result of a fit."""

import html
import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._errors import Error, SpecificationError
from ._request import Request, texts
from ._running import Outcome, run
from ._tables import to_frame

PICKLE_FORMAT = 2
USUAL_DRAWS = 4000
ARVIZ_CHAINS = 4
ARVIZ_DIMENSIONS = ("chain", "draw", "sample")


class Fit:
    """A fitted model, from `ubmcqmc.fit`. It prints as the command's table.

    In every frame, `mean`, `sd` and the quantiles describe the posterior. Each `mcse_…` is the
    Monte Carlo error of one of those numbers. Frames are of Polars if the data were, and otherwise
    of pandas.

    A result keeps a copy of the columns that its model uses, so it can predict later, also after
    pickling. Methods that need more than the first run gave repeat it with the same seed.
    """

    _request: Request
    _report: _native.Report
    _json: str
    notes: list[str]
    """What the command would say as notes, such as which outcome is the event."""
    warnings: list[str]
    """The warnings that the fit gave."""

    @classmethod
    def _of(cls, request: Request, outcome: Outcome) -> "Fit":
        fit = cls()
        fit._report, fit._json = outcome.report, outcome.json
        fit.notes, fit.warnings = outcome.notes, outcome.warnings
        if outcome.warnings:
            fit._json = json.dumps({**json.loads(fit._json), "warnings": outcome.command_warnings})
        seed = request.specification["seed"]
        fit._request = request.with_seed(fit._fields["plan"]["seed"] if seed is None else seed)
        return fit

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @cached_property
    def _table(self) -> str:
        return self._report.table()

    @cached_property
    def _page(self) -> str:
        return self._report.html()

    @cached_property
    def _draws(self) -> bytes:
        return self._report.draws()

    @property
    def seed(self) -> int:
        """The seed with which the same call gives the same result."""
        return int(self._request.specification["seed"])

    def to_dict(self) -> dict[str, Any]:
        """Returns the JSON that the command gives for the same table, options and seed."""
        fields: dict[str, Any] = json.loads(self._json)
        return fields

    def summary(self) -> Any:
        """Returns a frame with a row for each parameter. In pandas, their names are its index."""
        return self._frame(self._fields["parameters"], "name")

    def group_effects(self) -> Any:
        """Returns a frame with the mean and sd of each level's effect in each group term.

        A level has the type that its column had. In Polars, they are text unless all share one.
        """
        if not self._fields["group_effects"]:
            raise SpecificationError(
                "the formula has no group term such as (1 | g); add one to get its effects"
            )
        rows = self._fields["group_effects"]
        types = {row["group"]: self._request.level_types.get(row["group"]) for row in rows}
        if self._request.library == "polars" and len(set(types.values())) > 1:
            return self._frame(rows)
        return self._frame([it | {"level": _typed(it["level"], types[it["group"]])} for it in rows])

    def ratios(self) -> Any:
        """Returns a frame with the quantiles of each odds ratio or rate ratio.

        It repeats the run unless the fit had `ratios=True`.
        """
        rows = self._fields["ratios"]
        if rows is None:
            again = self._request.specification | {"ratios": True, "draws": None}
            rows = json.loads(
                run(again, self._request.source, None, self._request.manner, self.warnings).json
            )["ratios"]
        return self._frame(rows, "name")

    def contrast(self, *contrasts: str | Sequence[str]) -> Any:
        """Returns a frame that summarizes linear combinations, such as "soil[sand] - soil[loam]".

        It repeats the run. Without arguments, it returns those of the keyword `contrast` instead.
        """
        wanted = [it for given in contrasts for it in texts("contrast", given) or []]
        rows = self._fields["contrasts"]
        if wanted:
            again = self._request.specification | {"contrasts": wanted, "draws": None}
            rows = json.loads(
                run(again, self._request.source, None, self._request.manner, self.warnings).json
            )["contrasts"]
        if not rows:
            raise SpecificationError(
                'name a contrast, as in fit.contrast("soil[sand] - soil[loam]")'
            )
        return self._frame(rows, "name")

    def predict(self, data: Any = None, *, sheet: str | int | None = None) -> Any:
        """Returns a frame with a prediction for each row of `data`, under that frame's index.

        Its `mean`, `sd` and quantiles describe the mean response, and `observation_q…` one new
        observation. An ordinal model gives `P(category)` instead. With group terms, `new_levels`
        names the groupings in which a row has a new level, over whose law it averages. A row that
        lacks a value gets missing values.

        It repeats the run. Without `data`, it returns the rows of the keyword `predict` instead.
        """
        request, rows = self._request, self._fields["predictions"]
        library = request.predicted.get("library", request.library)
        index = request.predicted_index()
        if data is not None:
            table, again = request.new_rows(data, sheet), request.specification | {"draws": None}
            rows = json.loads(
                run(again, request.source, table.source, request.manner, self.warnings).json
            )["predictions"]
            library, index = table.library, table.index
        if rows is None:
            raise SpecificationError("give the rows to predict, as in fit.predict(frame)")
        return to_frame(_prediction_columns(rows, self._fields["model"]), library, index)

    def draws(self, count: int | None = None) -> Any:
        """Returns a frame of independent draws of the parameters, which are not exact.

        Their law is within 0.01 of the posterior in total variation. By default they are those of
        the keyword `draws`, or else 4,000. Group effects are not drawn.
        """
        return to_frame(self._drawn(count)[0], self._request.library)

    def to_arviz(self, draws: int | None = None) -> Any:
        """Returns such draws for the plots of ArviZ. The numbers of `summary` are better.

        A name that ArviZ keeps for itself, such as `chain` or `draw`, gets an underscore.
        """
        try:
            import arviz
        except ImportError:
            raise ImportError("to_arviz needs ArviZ; install it with: pip install arviz") from None
        columns, about = self._drawn(draws)
        # All draws are independent, so any split into chains is as good as another.
        chains = ARVIZ_CHAINS if about["count"] % ARVIZ_CHAINS == 0 and about["count"] >= 100 else 1
        # The newer ArviZ keeps names as paths in a tree, where a slash has a meaning.
        is_tree = not arviz.__version__.startswith("0.")
        posterior: dict[str, Any] = {}
        for name, values in columns.items():
            key = name.replace("/", "÷") if is_tree else name
            while key in ARVIZ_DIMENSIONS or key in posterior or (key != name and key in columns):
                key += "_"
            posterior[key] = np.reshape(values, (chains, -1))
        from_dict: Any = arviz.from_dict
        data = from_dict({"posterior": posterior}) if is_tree else from_dict(posterior=posterior)
        data.posterior.attrs.update(
            inference_library="ubmcqmc", distance_bound=about["distance_bound"]
        )
        return data

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes one self-contained web page with the tables and plots."""
        path = Path(path).expanduser()
        if path.suffix.lower() not in (".html", ".htm") and path.is_file():
            raise FileExistsError(
                f"{path} is no web page, and would be overwritten; end its name in .html"
            )
        path.write_bytes(self._page.encode())

    def __str__(self) -> str:
        return self._table

    __repr__ = __str__

    def _repr_html_(self) -> str:
        # A frame keeps the page's style from reaching the notebook's.
        style = "width: 100%; height: 36rem; border: 0; resize: vertical"
        page = html.escape(self._page)
        return f'<iframe sandbox title="ubmcqmc fit" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        """No class of this package is in it, so that every later release can read it."""
        rendered = {
            "json": self._json,
            "table": self._table,
            "page": self._page,
            "draws": self._draws,
        }
        return {
            "format": PICKLE_FORMAT,
            "request": vars(self._request),
            "notes": self.notes,
            "warnings": self.warnings,
            **rendered,
        }

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise Error("this result was pickled by a newer ubmcqmc; upgrade to read it")
        self._request, self.notes, self.warnings = (
            Request(**state["request"]),
            state["notes"],
            state["warnings"],
        )
        self._json, self._table, self._page, self._draws = (
            state[it] for it in ("json", "table", "page", "draws")
        )

    def _frame(self, rows: list[dict[str, Any]], index: str | None = None) -> Any:
        names = list(rows[0]) if rows else ["name"]
        return to_frame(
            {name: [row[name] for row in rows] for name in names}, self._request.library, index
        )

    def _drawn(self, count: int | None) -> tuple[dict[str, Any], dict[str, Any]]:
        """Each parameter's draws, and what the JSON says of them."""
        about, values, request = self._fields["draws"], self._draws, self._request
        if about is None or count not in (None, about["count"]):
            # Draws do not depend on the size of the run, so the smallest will do.
            again = request.specification | {"draws": USUAL_DRAWS if count is None else count}
            again |= {
                "tolerance": None,
                "points": 64,
                "replicates": 2,
                "steps": None,
                "driver": None,
                "control_variates": False,
            }
            outcome = run(again, request.source, None, request.manner, None)
            about, values = json.loads(outcome.json)["draws"], outcome.report.draws()
        matrix = np.frombuffer(values, "<f8").reshape(about["count"], -1)
        return {
            it["name"]: matrix[:, j].copy() for j, it in enumerate(self._fields["parameters"])
        }, about


def _typed(level: str, kind: str | None) -> object:
    if kind == "bool":
        return level == "True"
    return int(level) if kind == "int" else float(level) if kind == "float" else level


def _prediction_columns(
    rows: list[dict[str, Any]], model: Mapping[str, Any]
) -> dict[str, list[Any]]:
    """Those that the model does not give are left out."""
    names = [name for name in rows[0] if name not in ("row", "line", "probabilities", "new_levels")]
    columns = {
        name: [row[name] for row in rows]
        for name in names
        if any(row[name] is not None for row in rows)
    }
    for place, level in enumerate(model["levels"] or []):
        for field, prefix in (
            ("mean", ""),
            ("mcse_mean", "mcse_"),
            ("sd", "sd_"),
            ("mcse_sd", "mcse_sd_"),
        ):
            columns[f"{prefix}P({level})"] = [
                row["probabilities"] and row["probabilities"][place][field] for row in rows
            ]
    if model["groups"]:
        columns["new_levels"] = [", ".join(row["new_levels"]) for row in rows]
    return columns
