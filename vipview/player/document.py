"""What all pages that need no server share: the HTML around them, the theme, and compression."""

import gzip
from base64 import b64encode
from html import escape

from vipview.theme import PAPER, STYLES

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
{head}
</head>
<body>
{body}
</body>
</html>
"""


def document(title: str, head: str, body: str) -> str:
    """`title` is plain text, and the rest is HTML."""
    return _PAGE.format(title=escape(title), head=head, body=body)


def theme_styles() -> str:
    """The colours that Streamlit sets in the app, which here follow the system's theme."""
    light, dark = (
        f":root {{ --st-background-color: {PAPER[theme]}; "
        f"--st-text-color: {getattr(STYLES['start'], theme)}; }}"
        for theme in ("light", "dark")
    )
    return f"{light}\n@media (prefers-color-scheme: dark) {{ {dark} }}"


def gzipped(text: str) -> str:
    """In base 64, for the browser's DecompressionStream."""
    return b64encode(gzip.compress(text.encode(errors="replace"), 6, mtime=0)).decode()
