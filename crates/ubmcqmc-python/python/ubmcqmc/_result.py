"""The result of a fit."""

import copy
import html
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import _arviz, _native
from ._errors import Error, FitWarning, SpecificationError
from ._request import Request, texts
from ._running import Outcome, run
from ._tables import to_frame

PICKLE_FORMAT = 2
USUAL_DRAWS = 4000
OWN_ROWS_TOLERANCE = 0.03
# What follows a fit has runs of its own, so the smallest main run will do.
SMALLEST_RUN = {"points": 64, "replicates": 2, "control_variates": False}
NO_PLAN = dict.fromkeys(("tolerance", "points", "replicates", "steps", "driver"))


class Fit:
    """A fitted model, from `ubmcqmc.fit`. It prints as the command's table.

    In every frame, `mean`, `sd` and the quantiles describe the posterior. Each `mcse_…` is the
    Monte Carlo error of one of those numbers. Frames are of Polars if the data were, and otherwise
    of pandas.

    A result keeps a copy of the columns that its model uses, so it can predict later, also after
    pickling. Each method says whether it repeats the run, with the same seed, or makes a short one.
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
            again = self._request.again(ratios=True)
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
            again = self._request.again(contrasts=wanted)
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

        It repeats the run. Without `data`, it returns the rows of the keyword `predict`. If there
        were none, it predicts the fitted rows in a short run, with errors of up to 0.03 sds.
        """
        request, rows = self._request, self._fields["predictions"]
        library = request.predicted.get("library", request.library)
        index = request.predicted_index()
        if data is not None:
            table, again = request.new_rows(data, sheet), request.again()
            rows = json.loads(
                run(again, request.source, table.source, request.manner, self.warnings).json
            )["predictions"]
            library, index = table.library, table.index
        if rows is None:
            tolerance = max(OWN_ROWS_TOLERANCE, request.specification.get("tolerance") or 0)
            is_prior = request.specification.get("prior_only")
            plan = {} if is_prior else NO_PLAN | {"tolerance": tolerance}
            again = request.again(**plan, predict_own_rows=True)
            outcome = run(again, request.source, None, request.manner, None)
            rows = json.loads(outcome.json)["predictions"]
            index = request.index_at([it["line"] for it in rows])
        return to_frame(_prediction_columns(rows, self._fields["model"]), library, index)

    def loo(self, refits: int | None = None) -> dict[str, Any]:
        """Returns the leave-one-out score `elpd`, with `se`, `mcse`, `p_loo` and its `rows`.

        It comes from draws, and from refits without at most `refits` rows. See `ubmcqmc.compare`.
        """
        if refits is not None or self._fields.get("loo") is None:
            refits = self._request.specification.get("loo_refits") if refits is None else refits
            outcome = self._briefly(loo=True, loo_refits=refits)
            self._fields["loo"] = json.loads(outcome.json)["loo"]
            for text in outcome.warnings:
                if "leave-one-out" in text:
                    warnings.warn(text, FitWarning, stacklevel=2)
        return copy.deepcopy(dict(self._fields["loo"]))

    def check(self) -> Any:
        """Returns a frame that sets statistics of the data beside those of replicated data.

        `finding` says what the model misses, if anything. All of it comes from draws.
        """
        rows = [
            {"statistic": it["statistic"], "observed": it["observed"], **it["replicated"], **it}
            for it in self._checked()["checks"]
        ]
        unshown = ("replicated", "draws", "unbiased")
        shown = [{name: it[name] for name in it if name not in unshown} for it in rows]
        return self._frame([it | {"finding": it["finding"] or ""} for it in shown], "statistic")

    def r_squared(self) -> dict[str, Any]:
        """Returns the mean, sd and quantiles of the Bayesian R², which come from draws."""
        return dict(self._checked()["r_squared"])

    def marginal(self, *columns: str | Sequence[str]) -> Any:
        """Returns a frame with the average effect of each predictor on the mean response.

        Its means are unbiased, and come from a short run. Without arguments, it returns those of
        the keyword `marginal`.
        """
        wanted = [it for given in columns for it in texts("marginal", given) or []]
        fields = json.loads(self._briefly(marginal=wanted).json) if wanted else self._fields
        if not fields.get("marginal_effects"):
            raise SpecificationError('name a predictor, as in fit.marginal("age")')
        return self._frame(fields["marginal_effects"], "name")

    def draws(self, count: int | None = None, *, group_effects: bool | None = None) -> Any:
        """Returns a frame of independent draws of the parameters, which are not exact.

        Their law is within 0.01 of the posterior in total variation. By default they are those of
        the keyword `draws`, or else 4,000 from a short run. With `group_effects`, which by default
        is as the fit had it, they also hold columns such as `effect[school[A]]`.
        """
        about, values = self._fields["draws"], self._draws
        has_effects = bool(self._request.specification.get("draw_group_effects"))
        wanted = has_effects if group_effects is None else bool(group_effects)
        if about is None or count not in (None, about["count"]) or wanted != has_effects:
            outcome = self._briefly(draws=self._count(count), draw_group_effects=wanted)
            about, values = json.loads(outcome.json)["draws"], outcome.report.draws()
        names = [it["name"] for it in self._fields["parameters"]]
        names += map(_effect_name, self._fields["group_effects"] if wanted else [])
        matrix = np.frombuffer(values, "<f8").reshape(about["count"], -1)
        return to_frame(dict(zip(names, matrix.T.copy(), strict=True)), self._request.library)

    def to_arviz(self, draws: int | None = None, *, rows: bool = True) -> Any:
        """Returns such draws for ArviZ. The numbers of `summary` and `loo` are better.

        Group effects have their levels as coordinates. With `rows`, it also holds the observed
        data, their log likelihood and replicated data. A name that ArviZ keeps for itself, such as
        `chain` or `draw`, gets an underscore.
        """
        arviz, count, fields = _arviz.library(), self._count(draws), self._fields
        effects = [
            it | {"level": _typed(it["level"], self._request.level_types.get(it["group"]))}
            for it in fields["group_effects"]
        ]
        has_effects = _arviz.has_room(count, len(effects), "group effects")
        row_count = max(fields["rows"], fields.get("total_weight") or 0)
        rows = rows and has_effects and _arviz.has_room(count, row_count, "rows")
        outcome = self._briefly(draws=count, draw_group_effects=has_effects, draw_rows=rows)
        return _arviz.convert(arviz, outcome, effects if has_effects else [], self._request)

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
        height = min(36 + 2 * len(self._fields["parameters"]), 72)
        style = f"width: 100%; height: {height}rem; border: 0; resize: vertical"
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

    def _count(self, count: int | None) -> int:
        usual = (self._fields["draws"] or {"count": USUAL_DRAWS})["count"]
        return int(usual) if count is None else count

    def _briefly(self, **followers: Any) -> Outcome:
        request = self._request
        again = request.again(**NO_PLAN | SMALLEST_RUN, **followers)
        return run(again, request.source, None, request.manner, None)

    def _checked(self) -> dict[str, Any]:
        if not self._fields.get("checks"):
            fields = json.loads(self._briefly(check=True).json)
            self._fields.update(checks=fields["checks"], r_squared=fields["r_squared"])
        return self._fields


def _effect_name(effect: Mapping[str, str]) -> str:
    slope = "" if effect["term"] == "(Intercept)" else effect["term"] + "|"
    return f"effect[{slope}{effect['group']}[{effect['level']}]]"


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
