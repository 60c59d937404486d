"""The examples of the manual run, and print what it shows."""

import doctest
from pathlib import Path

import pytest


def test_the_page_on_python(
    datasets: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    (tmp_path / "datasets").symlink_to(datasets)
    monkeypatch.chdir(tmp_path)
    text = (datasets.parent / "docs/python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert failed == 0 and attempted > 10
