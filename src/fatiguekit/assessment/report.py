"""An assessment as text and as HTML. Everything that comes from the user is escaped."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import fatiguekit
from fatiguekit import datasets
from fatiguekit.assessment.analysis import Analyses, Analysis
from fatiguekit.core.cells import plain
from fatiguekit.core.result import bullets_html, bullets_text, table_html, table_text
from fatiguekit.plotting.page import figure_html, html_page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHOD_SOURCES = {
    ("murakami", "tanaka_mura"): ("Murakami's and Tanaka and Mura's equations", "wang2021_roughness"),
    ("defect_sizes", "el_haddad"): ("K at a defect, and El Haddad's curve", "cheng2023_forged"),
    ("gumbel", "tiryakioglu"): ("Tiryakioğlu's model, and the equivalent internal defect", "springer2022_pores"),
    ("swt_curve", "strain_life"): ("The strain-life and SWT equations, and Miner's rule", "macek2024_blocks"),
}


def _grouped(reasons: dict[str, str]) -> list[str]:
    """One line for each reason, with all the analyses that share it."""
    return [
        f"{'; '.join(name for name in reasons if reasons[name] == reason)}: {reason}"
        for reason in dict.fromkeys(reasons.values())
    ]


def _lists(assessment: Analyses) -> dict[str, list[str]]:
    lists = {
        "Assumed": list(assessment.assumptions),
        "Distrusted": _grouped(assessment.distrusted),
        "Skipped": _grouped(assessment.skipped),
    }
    return {heading: lines for heading, lines in lists.items() if lines}


def _results(assessment: Analyses) -> dict[str, Analysis]:
    return {name: analysis for name, analysis in assessment._named.items() if analysis.result is not None}


def _plain_notes(analysis: Analysis) -> list[str]:
    return [note for note in analysis.result.notes if note not in analysis.reasons]


def text(assessment: Analyses) -> str:
    """For a terminal. The doubts come last, where the eye ends up."""
    blocks = [[assessment.title]]
    for name, analysis in _results(assessment).items():
        mark = " (distrusted: see below)" * bool(analysis.reasons)
        table = table_text(analysis.result.summary())
        blocks.append([f"[{name}]{mark}", analysis.result.title, table, *bullets_text(_plain_notes(analysis))])
    blocks += [[heading, *bullets_text(lines)] for heading, lines in _lists(assessment).items()]
    return "\n\n".join("\n".join(block) for block in blocks)


def fragment(assessment: Analyses, figures: dict[str, Figure] | None = None) -> str:
    """The doubts, then the results, for a notebook or a page."""
    parts = [f"<h1>{escape(assessment.title)}</h1>"]
    parts += [f"<h2>{heading}</h2>{bullets_html(lines)}" for heading, lines in _lists(assessment).items()]
    parts.append("<h2>Results</h2>")
    for name, analysis in _results(assessment).items():
        title = escape(analysis.result.title)
        parts.append(f"<section><h3><code>{escape(name)}</code> {title}</h3>")
        if analysis.reasons:
            parts.append(f'<div class="doubt"><p><b>Distrusted.</b> {escape(" ".join(analysis.reasons))}</p></div>')
        parts += [table_html(analysis.result.summary()), bullets_html(_plain_notes(analysis))]
        if figures and name in figures:
            parts.append(figure_html(figures[name], analysis.result.title))
        parts.append("</section>")
    return "\n".join(parts)


def page(assessment: Analyses) -> str:
    """The whole report, which needs no other file and runs no script."""
    tests = assessment.tests
    inputs = {"material": repr(tests.material)} if tests.material else {}
    inputs |= assessment.settings | {f"column {name}": how for name, how in tests.columns_read.items()}
    used = {analysis.name for analysis in _results(assessment).values()}
    sources = [f"Tests: {tests.source}."] if tests.source else []
    sources += [
        f"{what}: as given in {datasets.source(paper)}."
        for names, (what, paper) in _METHOD_SOURCES.items()
        if used.intersection(names)
    ]
    sources.append(f"Computed with fatiguekit {fatiguekit.__version__}, whose manual gives each method and its limits.")
    rows = tests.to_frame().map(_as_given)
    return html_page(
        assessment.title,
        [
            fragment(assessment, assessment.figures()),
            "<h2>Inputs</h2><p>Stresses are in MPa, and stress intensities in MPa√m.</p>",
            bullets_html(f"{name}: {value}" for name, value in inputs.items()),
            table_html(rows.set_index("specimen").rename_axis(index=None)),
            f"<h2>Sources</h2>{bullets_html(sources)}",
        ],
    )


def _as_given(cell: object) -> str:
    """An input in full, not rounded like a result."""
    value = plain(cell)
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
