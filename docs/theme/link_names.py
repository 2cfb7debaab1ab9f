"""A MkDocs hook that links each `function()` and `Class` on the API page to its entry.

The docstrings then need no link markup, which `help()` would show.
"""

import re

# A whole link is matched too, so that the names inside it are left alone.
_NAME = re.compile(r"<(a|autoref)\b.*?</\1>|<code>(?:([A-Z]\w+)|([\w.]+)\(\))</code>", re.DOTALL)


def on_page_content(html, page, **_):
    if page.file.src_uri != "api.md":
        return html
    anchors = re.findall(r'id="(exactrel\.[\w.]+)"', html)

    def linked(match):
        name = match[2] or match[3]
        found = [anchor for anchor in anchors if name and anchor.endswith(f".{name}")]
        return f'<a href="#{min(found, key=len)}">{match[0]}</a>' if found else match[0]

    return _NAME.sub(linked, html)
