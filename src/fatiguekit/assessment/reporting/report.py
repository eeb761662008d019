"""An assessment as HTML. Everything that comes from the user is escaped."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from typing import TYPE_CHECKING

import fatiguekit
from fatiguekit import datasets
from fatiguekit.assessment.analysis import Analyses, Analysis, has_figure, where
from fatiguekit.assessment.life_steps import POOLED
from fatiguekit.assessment.reporting import answer
from fatiguekit.core.errors import FitError, cautions
from fatiguekit.core.records.cells import plain
from fatiguekit.core.result import bullets_html, table_html
from fatiguekit.plotting.look.page import figure_html, html_page
from fatiguekit.plotting.look.style import loose_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONG_LEGEND = 7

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


def _results(assessment: Analyses) -> dict[str, Analysis]:
    return {name: analysis for name, analysis in assessment._named.items() if analysis.result is not None}


def _figure(draw: Callable[[Axes], object], description: str, *, distrusted: bool = False) -> str:
    figure, ax = loose_figure()
    with cautions():  # each doubt stands in the text already
        draw(ax)
    if len(ax.get_legend_handles_labels()[0]) > _LONG_LEGEND:
        figure.set_figheight(1.3 * figure.get_figheight())
    if distrusted:
        ax.set_title("Distrusted: see the reasons above", fontsize="medium", loc="left")
    return figure_html(figure, description)


def _answer(assessment: Analyses) -> list[str]:
    heading, table, lines = answer.opening(assessment)
    parts = [f"<h1>{escape(assessment.title)}</h1>", f'<section class="answer"><h2>{escape(heading)}</h2>']
    parts += ["" if table is None else table_html(table), bullets_html(lines), "</section>"]
    if answer.stress_tests(assessment):
        parts.append(_figure(partial(answer.overview, assessment), "All the tests, with their design curves"))
    for name, items in [
        ("Needs attention", answer.attention(assessment)),
        ("Assumed", list(assessment.assumptions)),
        ("Skipped: to get more, supply", answer.to_supply(assessment)),
    ]:
        parts += [f"<h2>{name}</h2>{bullets_html(items)}"] * bool(items)
    return parts


def _details(assessment: Analyses) -> list[str]:
    """Each result: a campaign's families first, then series by series, the design values and the comparison leading."""
    parts, results = [], _results(assessment)
    if len(answer.designs(assessment)) == 1:  # The answer has shown them whole.
        results.pop("design_values", None)
    places = {name: where(a, with_ratio=assessment._has_several_ratios) for name, a in results.items()}
    order, lead = list(dict.fromkeys(places.values())), {"design_values": 0, "comparison": 1}
    for place in order:
        parts.append(f"<h2>{escape(f'Details: {place}' if place else 'Details')}</h2>")
        own = [name for name in results if places[name] == place]
        for name in sorted(own, key=lambda name: lead.get(results[name].name, len(lead))):
            analysis = results[name]
            # The opening figure shows the groups and the design curves already.
            drawn = not analysis.group and analysis.name != "design_values"
            parts += _section(name, analysis, drawn=drawn and POOLED not in analysis.reasons)
    if reasons := _grouped(assessment.skipped):
        parts.append(f"<h2>Why each analysis was skipped</h2>{bullets_html(reasons)}")
    return parts


def _section(key: str, analysis: Analysis, *, drawn: bool) -> list[str]:
    result = analysis.result
    parts = [f"<section><h3>{escape(answer.WORDS[analysis.name])} <code>{escape(key)}</code></h3>"]
    parts.append(f"<p>{escape(result.title)}</p>")
    if analysis.reasons:
        parts.append(f'<div class="doubt"><p><b>Distrusted.</b> {escape(" ".join(analysis.reasons))}</p></div>')
    try:
        with cautions():
            table = answer.one_series(result) if analysis.name == "design_values" else result.summary()
            parts += [table_html(table), bullets_html(note for note in result.notes if note not in analysis.reasons)]
            if drawn and has_figure(result):
                parts.append(_figure(result.plot, result.title, distrusted=bool(analysis.reasons)))
    except FitError as error:  # Intervals are worked out only now, and one that fails must not cost the report.
        parts.append(bullets_html([str(error)]))
    return [*parts, "</section>"]


def for_a_notebook(assessment: Analyses) -> str:
    """The answer, and where the rest is."""
    return "\n".join([*_answer(assessment), f"<p>{escape(answer.THE_REST)}</p>"])


def page(assessment: Analyses) -> str:
    """The whole report, which needs no other file and runs no script."""
    tests = assessment.tests
    inputs = {"material": repr(tests.material)} if tests.material else {}
    inputs |= assessment.settings | {f"column {name}": how for name, how in tests.columns_read.items()}
    inputs |= {lines: f"not data: {what}" for lines, what in getattr(tests.columns_read, "not_data", {}).items()}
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
            *_answer(assessment),
            *_details(assessment),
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
