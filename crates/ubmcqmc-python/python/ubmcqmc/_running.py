"""Runs the Rust part, and passes on what it says."""

import json
import logging
import re
import sys
import time
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._columns import as_double
from ._errors import BY_KIND, Error, FitWarning, SpecificationError
from ._tables import Source

LOG = logging.getLogger("ubmcqmc")
POLL_MILLISECONDS = 100
QUIET_SECONDS = 1.0
BAR_WIDTH = 30


@dataclass
class Outcome:
    report: _native.Report
    json: str
    notes: list[str]
    warnings: list[str]
    command_warnings: list[str]
    """The same, in the words of the command."""


def to_json(keywords: Mapping[str, Any]) -> str:
    """Those that are None are left out."""

    def plain(value: object) -> object:
        if isinstance(value, np.floating):
            return as_double(value)
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        raise TypeError

    def entry(keyword: str, value: object) -> str:
        try:
            text = json.dumps(value, allow_nan=False, default=plain, ensure_ascii=False)
            return f'"{keyword}": {text.encode().decode()}'
        except (TypeError, ValueError):
            raise SpecificationError(
                f"`{keyword}` cannot be {value!r}; see help(ubmcqmc.fit)"
            ) from None

    return "{" + ", ".join(entry(*item) for item in keywords.items() if item[1] is not None) + "}"


def run(
    specification: Mapping[str, Any],
    data: Source,
    predict: Source | None,
    manner: Mapping[str, Any],
    known_warnings: Collection[str] | None = (),
) -> Outcome:
    """`manner` holds the keywords that change no number.

    Warnings point at the caller's caller. Known ones are not given again, and with None, none are.
    """
    has_lines = any(isinstance(it[0], str) for it in (data, predict) if it)

    def reworded(text: str) -> str:
        if has_lines:
            return text
        text = re.sub(r"\b(on|from|by|but|:) line (?=\d)", r"\1 row ", text)
        return text.replace("on row", "in row").replace(
            "in the columns: ", "in the rows to predict: "
        )

    notes: list[str] = []
    warned: dict[str, str] = {}
    fitting, progress = None, _Progress(manner["progress"])

    def pass_on(fitting: _native.Run) -> None:
        for text, for_command in fitting.take_remarks():
            if for_command is None:
                notes.append(reworded(text))
                LOG.info("%s", notes[-1])
                continue
            warned[for_command] = reworded(text)
            if known_warnings is not None and warned[for_command] not in known_warnings:
                progress.clear()
                warnings.warn(warned[for_command], FitWarning, stacklevel=4)

    try:
        fitting = _native.Run(to_json(specification), data, predict, manner["threads"])
        while (report := fitting.wait(POLL_MILLISECONDS, manner["group_effects"])) is None:
            pass_on(fitting)
            progress.show(notes, *fitting.stage_and_fraction())
        pass_on(fitting)
        return Outcome(report, report.json(), notes, list(warned.values()), list(warned))
    except _native.Failure as failure:
        if fitting is not None:
            pass_on(fitting)
        kind, message = failure.args
        raise BY_KIND.get(kind, Error)(reworded(message)) from None
    finally:
        if fitting is not None:
            fitting.cancel()
        progress.clear()


class _Progress:
    """A bar on standard error, with the notes above it, once a fit has taken a while."""

    def __init__(self, is_wanted: bool | None) -> None:
        can_redraw = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_wanted = (
            can_redraw if is_wanted is None else is_wanted
        ) and sys.stderr is not None
        self._start = time.monotonic()
        self._shown_notes = 0
        self._line = ""

    def show(self, notes: list[str], stage: str, fraction: float) -> None:
        if not self._is_wanted or time.monotonic() - self._start < QUIET_SECONDS:
            return
        for note in notes[self._shown_notes :]:
            self.clear()
            print("note:", note, file=sys.stderr)
        self._shown_notes = len(notes)
        line = f"{stage:8} [{'#' * int(BAR_WIDTH * fraction):{BAR_WIDTH}}] {fraction:4.0%}"
        if line != self._line:
            self._line = line
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._line:
            print("\r" + " " * len(self._line) + "\r", end="", file=sys.stderr, flush=True)
        self._line = ""
