"""The Rust part. Keywords travel as JSON, and arrays as little-endian bytes."""

from typing import final

from ._tables import Source

__version__: str

class Failure(Exception):
    """Its arguments are a kind and a message."""

@final
class Report:
    def json(self) -> str: ...
    def table(self) -> str: ...
    def html(self) -> str: ...
    def draws(self) -> bytes:
        """Doubles, one draw after another."""

    def row_draws(self) -> tuple[list[int], list[bytes]] | None:
        """Each fitted row's line. Then responses, weights, log likelihoods and new responses."""

@final
class Run:
    """A fit that starts at once, on a thread of its own."""

    def __new__(
        cls, specification: str, data: Source, predict: Source | None, threads: int | None
    ) -> Run: ...
    def wait(self, milliseconds: int, lists_group_effects: bool) -> Report | None:
        """Waits without the GIL. It gives None if the fit has not ended by then."""

    def cancel(self) -> None: ...
    def take_remarks(self) -> list[tuple[str, str | None]]:
        """Each new note or warning. A warning also comes as the command's JSON has it."""

    def stage_and_fraction(self) -> tuple[str, float]: ...

def compare(results: list[tuple[str, str]]) -> str:
    """Takes names and the JSON of reports, and gives that of their ranking."""

def formula_columns(formula: str) -> list[str]:
    """The names that the formula spells out, or none if it cannot be parsed."""

def condition_columns(condition: str) -> list[str]:
    """The same for a condition."""
