"""The tests run against an installed wheel. UBMCQMC_COMMAND names the command to compare with."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

TOP = Path(__file__).parents[3]


@pytest.fixture
def datasets() -> Path:
    return TOP / "datasets"


@pytest.fixture
def command() -> Callable[..., str]:
    def run(*arguments: object) -> str:
        line = [os.environ["UBMCQMC_COMMAND"], "fit", *map(str, arguments)]
        return subprocess.run(line, check=True, capture_output=True, text=True).stdout

    return run


@pytest.fixture
def command_json(command: Callable[..., str]) -> Callable[..., Any]:
    return lambda *arguments: json.loads(command(*arguments, "--format", "json"))
