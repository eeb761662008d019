"""What an assessment says first: its design values, one figure, and the few things that need attention."""

from __future__ import annotations

import re
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.assessment import design
from fatiguekit.assessment.analysis import Analyses, Analysis, where
from fatiguekit.assessment.life_steps import POOLED, WIDER_RANGE
from fatiguekit.core.errors import InputError, cautions
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import find_retests
from fatiguekit.core.result import TEXT_WIDTH, bullets_text, table_text
from fatiguekit.plotting.look.fonts import add_fallback_fonts
from fatiguekit.plotting.look.style import COLOURS
from fatiguekit.plotting.stress_life.sn import sn_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WORDS = {
    "basquin": "Basquin's line",
    "random_fatigue_limit": "Random fatigue limit",
    "equivalent_stress": "Equivalent-stress curve",
    "equivalent_stress_with_defects": "Equivalent-stress curve with defect size",
    "competing_modes": "Competing modes",
    "staircase": "Staircase",
    "defect_sizes": "Defect sizes",
    "gumbel": "Distribution of defect sizes",
    "murakami": "Murakami's limit",
    "el_haddad": "El-Haddad's curve",
    "kitagawa": "Kitagawa-Takahashi diagram",
    "tiryakioglu": "Tiryakioğlu's model",
    "defect_life": "Life by crack growth",
    "defect_life_fit": "Fitted crack growth",
    "tanaka_mura": "Tanaka-Mura model",
    "comparison": "Comparison of models",
    "design_values": "Design values",
    "strain_life": "Strain-life curve",
    "ramberg_osgood": "Cyclic stress-strain curve",
    "swt_curve": "Smith-Watson-Topper curve",
}
THE_REST = 'The rest: .to_html("report.html") has everything, .summary() lists each analysis, and [name] gives one.'
# Doubts about these can be on the unsafe side, and come first.
_URGENT = ("design_values", "basquin", "murakami", "el_haddad", "defect_life", "defect_life_fit", "tiryakioglu")
# Doubts about these only say that the tests did not need them.
_OPTIONAL = ("random_fatigue_limit", "equivalent_stress_with_defects")
_MOST_IN_A_CORNER = 3
_MOST_ROWS, _MOST_DOUBTS, _MOST_ASSUMED = 12, 4, 3


def designs(assessment: Analyses) -> dict[str, Analysis]:
    """The design values of each series, skipped ones included, by its ratio and group. Pooled groups are left out."""
    found = [analysis for analysis in assessment.analyses if analysis.name == "design_values"]
    split = {analysis.stress_ratio for analysis in found if analysis.group}
    return {_place(a, assessment): a for a in found if a.group or a.stress_ratio not in split}


def _place(analysis: Analysis, assessment: Analyses) -> str:
    return where(analysis, with_ratio=assessment._has_several_ratios)


def one_series(values: design.DesignValues) -> pd.DataFrame:
    """Its table in rounded figures, with the model of each row."""
    return values.summary().map(_stress).assign(model=values.governing)


def all_series(done: dict[str, design.DesignValues]) -> pd.DataFrame:
    """R90C95 of each series at the powers of ten that it reaches, and at its longest test."""
    lives = sorted({life for values in done.values() for life in values.cycles if np.log10(life) % 1 < 1e-9})
    rows = {}
    for place, values in done.items():
        own = dict(zip(values.cycles, map(_stress, values._bounds), strict=True))
        rows[place] = {_life(life): own.get(life, "-") for life in lives}
        rows[place]["at the longest test"] = f"{own[values.cycles[-1]]} at {_life(values.cycles[-1])}"
        rows[place]["model"] = ", ".join(dict.fromkeys(values.governing))
    table = pd.DataFrame(rows.values(), index=list(rows))
    ends_on_a_decade = all(values.cycles[-1] in lives for values in done.values())
    return table.drop(columns=["at the longest test"] * ends_on_a_decade)


def _stress(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def _life(cycles: float) -> str:
    digits, exponent = f"{cycles:.1e}".split("e")
    return f"{digits.removesuffix('.0')}e{int(exponent)}"


def opening(assessment: Analyses) -> tuple[str, pd.DataFrame | None, list[str]]:
    """The heading of the answer, its table if there is one, and the sentences under it."""
    series = designs(assessment)
    done = {place: analysis.result for place, analysis in series.items() if analysis.result}
    if len(series) == 1 and done:
        (values,) = done.values()
        heading = f"Design values at R = {next(iter(series.values())).stress_ratio:g} [MPa amplitude]"
        return heading, one_series(values), [values.reason, design.MEANING]
    if done:
        why = "Each value is the lowest of the trusted models, less any that predict left-out tests clearly worse."
        return "Design values: R90C95 [MPa amplitude] by cycles", all_series(done), [why, design.MEANING]
    results = [analysis for analysis in assessment.analyses if analysis.result is not None]
    if not series and len(results) == 1:
        return results[0].result.title, results[0].result.summary(), []
    lines = list(dict.fromkeys(analysis.reasons[0] for analysis in series.values()))[:2]
    lines += [a.reasons[0] for a in assessment.analyses if a.name == "basquin" and a.result is None][:1]
    if trusted := [WORDS[analysis.name] for analysis in results if not analysis.reasons]:
        lines.append(f"What the tests do give: {'; '.join(dict.fromkeys(trusted))}.")
    return "No design values" if series else "Results", None, lines


def attention(assessment: Analyses, *, brief: bool = False) -> list[str]:
    """What an engineer must know before using the answer. One kind of doubt is said once, for all that it touches."""
    series = list(designs(assessment).values())
    lacking = [a for a in series if a.result is None] if any(a.result for a in series) else []
    # Without a curve, that is the answer itself. Without any stress-controlled test, every refusal counts.
    lacking += [a for a in assessment.analyses if not series and a.result is None]
    doubtful = [a for a in assessment.analyses if a.status == "distrusted" and a.name not in _OPTIONAL]
    doubtful = [a for a in doubtful if POOLED not in a.reasons]
    kinds: dict[str, list[tuple[Analysis, str]]] = {}
    for analysis in sorted([*lacking, *doubtful], key=lambda a: (*_URGENT, a.name).index(a.name)):
        for reason in analysis.reasons[: 1 if brief else None]:
            kinds.setdefault(re.sub(r"[\d.e+-]*\d", "", reason.split(": ")[0]), []).append((analysis, reason))
    lines = list(assessment._findings)
    for found in kinds.values():
        names = design.listed([WORDS[analysis.name] for analysis, _ in found])
        first, *others = dict.fromkeys(_place(analysis, assessment) for analysis, _ in found)
        place = f" ({first or 'all tests'}, and {len(others)} more series)" if others else f" ({first})" * bool(first)
        line = f"{names}{place}: {found[0][1]}"
        lines.append(_first_sentence(line) if brief and len(line) > 2 * TEXT_WIDTH - 10 else line)
    return lines


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", text, maxsplit=1)[0]


def to_supply(assessment: Analyses) -> list[str]:
    """What would let the skipped analyses run."""
    skipped = [analysis for analysis in assessment.analyses if analysis.result is None]
    if all(analysis.result for analysis in designs(assessment).values()):
        skipped = [analysis for analysis in skipped if analysis._supply != WIDER_RANGE]
    return list(dict.fromkeys(analysis._supply for analysis in skipped if analysis._supply))


def stress_tests(assessment: Analyses) -> Campaign | None:
    """The tests that an S-N diagram can show."""
    shown = np.array([specimen.stress_amplitude is not None and not specimen.blocks for specimen in assessment.tests])
    return assessment.tests[shown] if shown.any() else None


def overview(assessment: Analyses, ax: Axes | None) -> Axes:
    """Each series with its design curve, in a colour of its own. All other tests are drawn bare."""
    tests = stress_tests(assessment)
    if tests is None:
        raise InputError("No test has one stress amplitude, so there is no S-N diagram. See .figures().")
    done = {place: analysis.result for place, analysis in designs(assessment).items() if analysis.result}
    done = done if len(done) < len(COLOURS) else {}
    drawn = {(s.name, s.stress_amplitude, s.cycles) for values in done.values() for s in values.tests}
    others = [
        specimen for specimen in tests if (specimen.name, specimen.stress_amplitude, specimen.cycles) not in drawn
    ]
    with cautions():
        for place, values in done.items():
            ax = values.plot(ax, label=place or None)
        if others:
            all_again = len(others) == np.count_nonzero(find_retests(tests))
            label = None if not done else "re-tests, not fitted" if all_again else "tests without a design curve"
            ax = sn_diagram(replace(tests, specimens=others), ax=ax, label=label)
    assert ax is not None
    if len(done) > _MOST_IN_A_CORNER:
        add_fallback_fonts(
            ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, fontsize="small", frameon=False)
        )
    return ax


def text(assessment: Analyses) -> str:
    """One screen, for a terminal."""
    heading, table, lines = opening(assessment)
    shown = [] if table is None else [table_text(table.iloc[:_MOST_ROWS])]
    if table is not None and len(table) > _MOST_ROWS:
        shown.append(f"... and {len(table) - _MOST_ROWS} more rows in the report.")
    blocks = [[assessment.title], [heading, *shown, *bullets_text(lines)]]
    for name, items, most, rest in [
        ("Needs attention", attention(assessment, brief=True), _MOST_DOUBTS, ".distrusted"),
        ("Assumed", list(assessment.assumptions), _MOST_ASSUMED, ".assumptions"),
    ]:
        more = [f"{len(items) - most} more in {rest} and in the report."] * (len(items) > most)
        blocks += [[name, *bullets_text([*items[:most], *more])]] * bool(items)
    ending = [f"To get more, supply {'; '.join(wanted)}."] if (wanted := to_supply(assessment)) else []
    ending.append(THE_REST)
    blocks.append([textwrap.fill(line, TEXT_WIDTH) for line in ending])
    return "\n\n".join("\n".join(block) for block in blocks)
