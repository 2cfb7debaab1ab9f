"""The code blocks of the README and the docs."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """Each block's language, title and text."""
    fenced = r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$'
    return re.findall(fenced, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def write_files(page, folder):
    for _, title, text in blocks(page):
        if title:
            (folder / title).write_text(text, encoding="utf-8")
