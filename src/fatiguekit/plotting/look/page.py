"""The HTML page that every report is set in: one file, with no script, that prints well."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from html import escape
from io import BytesIO
from typing import TYPE_CHECKING

from fatiguekit.plotting.look.fonts import add_fallback_fonts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.5 system-ui, "Segoe UI", "Noto Sans", "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei",
  sans-serif; color: #1a1a1a; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1rem; margin: 1.8rem 0 0.5rem; }
h1, h3, p, li { overflow-wrap: anywhere; }
table { border-collapse: collapse; margin: 0.6rem 0; display: block; overflow-x: auto; }
th, td { padding: 0.15rem 0.7rem; border-bottom: 1px solid #e4e4e4; text-align: right; font-size: 0.9rem; }
tbody th { text-align: left; vertical-align: top; white-space: nowrap; }
img { display: block; max-width: 100%; width: 44rem; }
.wide img { width: 100%; }
.answer, .doubt { padding: 0.05rem 0.8rem; margin: 0.6rem 0; }
.answer h2 { margin-top: 0.6rem; }
.answer { border-left: 4px solid #0072B2; background: #eef6fb; }
.doubt { border-left: 4px solid #D55E00; background: #fdf3ec; }
@page { margin: 16mm; }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }
  table { display: table; overflow: visible; max-width: 100%; }
  th, td { font-size: 8.5pt; padding: 0.05rem 0.4rem; }
  img { width: 140mm; }
  h1, h2, h3 { break-after: avoid; }
  section, tr, img, li, .doubt { break-inside: avoid; }
  .new-page { break-before: page; }
  .answer, .doubt { background: none; }
}
"""


def html_page(title: str, parts: Iterable[str]) -> str:
    """A whole page. The title is text, and the parts are HTML in which the caller has escaped all text.

    The style knows the classes ``answer`` and ``doubt`` for boxes, ``wide`` around a figure, and ``new-page``.
    A section stays on one sheet.
    """
    head = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>",
    ]
    return "\n".join([*head, *parts, "</body></html>\n"])


def figure_html(figure: Figure, description: str) -> str:
    """A figure as an image that needs no other file."""
    add_fallback_fonts(figure)
    image = BytesIO()
    figure.savefig(image, format="png", dpi=130)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
