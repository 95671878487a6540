"""A MkDocs hook that typesets LaTeX as MathML, which browsers draw with no script or network."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_DISPLAYED = re.compile(r"^```math\n(.*?)^```", re.MULTILINE | re.DOTALL)
_INLINE = re.compile(r"\$`(.+?)`\$")
_PLACEHOLDER = re.compile(r'<(span|div) data-latex="([^"]*)"></\1>')


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Both forms are GitHub's, so the pages read well there too. Markdown must not touch them."""

    def hidden(tag: str, latex: str) -> str:
        escaped = "".join(c if c.isalnum() else f"&#{ord(c)};" for c in " ".join(latex.split()))
        return f'<{tag} data-latex="{escaped}"></{tag}>'

    markdown = _DISPLAYED.sub(lambda found: hidden("div", found[1]), markdown)
    return _INLINE.sub(lambda found: hidden("span", found[1]), markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Raises on a command that the converter does not know, which it would print as it stands."""

    def typeset(found: re.Match[str]) -> str:
        tag, latex = found[1], html.unescape(found[2])
        markup = convert(latex, display="block" if tag == "div" else "inline")
        if unknown := re.search(r"\\[A-Za-z]+", markup):
            raise ValueError(f"Cannot typeset {unknown[0]} in: {latex}")
        return (
            f'<div style="overflow-x: auto; margin: 1em 0">{markup}</div>'
            if tag == "div"
            else markup
        )

    return _PLACEHOLDER.sub(typeset, content)
