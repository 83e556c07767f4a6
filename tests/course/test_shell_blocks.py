"""Every block of commands in the docs can be pasted into zsh, which is the shell of a Mac."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "book").glob("*.md"))]


def misread_by_zsh(page):
    """At its prompt zsh has no comments, and a pattern that matches no file is an error."""
    blocks = re.findall(r"(?ms)^```(?:bash|sh)\n(.*?)^```", page)
    lines = [line for block in blocks for line in block.splitlines()]
    return [line for line in lines if re.search(r"[#\[*?]", re.sub(r"\".*?\"|'.*?'", "", line))]


def test_a_comment_and_a_bare_bracket_are_seen():
    page = '```bash\nmake test  # all\npip install .[course]\npip install ".[course]"\n```\n'
    assert misread_by_zsh(page) == ["make test  # all", "pip install .[course]"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_commands_can_be_pasted(page):
    assert misread_by_zsh(page.read_text(encoding="utf-8")) == []
