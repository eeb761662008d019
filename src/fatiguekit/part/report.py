"""A part's allowable load as one HTML page. Everything that comes from the user is escaped."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from html import escape
from typing import Any

import numpy as np

import fatiguekit
from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import bullets_html, table_html
from fatiguekit.part.maps import Maps
from fatiguekit.plotting.look.page import figure_html, html_page
from fatiguekit.plotting.look.style import loose_figure
from fatiguekit.plotting.part import SIZE

_LONGEST_VALUE = 600
_METHOD = (
    "The part fails when its weakest place does. The number of critical defects is integrated over its volume and free "
    "surface, at each point's stress and depth. Cracks lie normal to a principal stress amplitude."
)
_LIMITS = (
    "The part's material and defects are those of the models, and the stresses are linear elastic.",
    "The step from coupons to a part has been checked in simulations, and not against tests of real parts.",
)


@dataclass(frozen=True, eq=False)
class Findings:
    """What a report shows. ``loads`` has a row for each life, with the best estimate and then any bound."""

    failure_probability: float
    confidence: float | None
    loads: pd.DataFrame
    maps: Maps
    models: tuple[Any, ...]
    model_shares: Array
    inputs: Mapping[str, str]
    assumptions: tuple[str, ...]
    doubts: tuple[str, ...]


def rounded_down(value: float) -> float:
    """To three digits, so that a figure that is handed on is never on the unsafe side."""
    if not 0 < value < np.inf:
        return value
    step = 10.0 ** (np.floor(np.log10(value)) - 2)
    return float(f"{np.floor(value / step + 1e-9) * step:.3g}")


def page(findings: Findings, title: str, load: str | None) -> str:
    """The answer, the map and what was assumed, and then the details."""
    maps = findings.maps
    parts = [f"<h1>{escape(title)}</h1>", _answer(findings, load)]
    if findings.doubts:
        parts.append(f'<section class="doubt"><p><b>Needs attention</b></p>{bullets_html(findings.doubts)}</section>')
    parts += [_section("Where the risk lies", _picture(maps, "risk_shares", "Each element's share of the risk"))]
    parts += [_section("Assumed", bullets_html([*findings.assumptions, *_LIMITS]))]
    if len(findings.loads) > 1:
        loads = findings.loads.sort_index().rename("{:,.0f} cycles".format)
        parts += [_section("Allowable load factors by life", table_html(loads))]
    if maps.allowable_sqrt_area_um is not None:
        parts += [_section("Allowable defects", _picture(maps, "allowable_sqrt_area_um", "Allowable defect sizes"))]
    parts += [_section("The elements with most risk", _elements(maps)), _section("Inputs", _rows(findings.inputs))]
    for number, (model, share) in enumerate(zip(findings.models, findings.model_shares, strict=True), 1):
        heading = f"Model {number}: {type(model).__name__}, with {100 * share:.3g} % of the risk"
        parts.append(f"<section><h3>{escape(heading)}</h3>{_rows(dict(_parameters(model)))}</section>")
    parts += [_section("Method", f"<p>{_METHOD} Made with fatiguekit {fatiguekit.__version__}.</p>")]
    return html_page(title, parts)


def _answer(findings: Findings, load: str | None) -> str:
    maps = findings.maps
    best, *bound = findings.loads.iloc[0]
    factor = bound[0] if bound else best
    share = f"a failure probability of {findings.failure_probability:g} within {maps.cycles:,.0f} cycles"
    if not 0 < factor < np.inf:
        heading = "No load is allowable" if factor == 0 else "No load reaches this failure probability"
        lines = [f"This is for {share}. The maps are drawn at a load factor of {maps.load_factor:g}."]
    elif findings.confidence:
        heading = f"Allowable load factor: {factor:g}"
        confidence = f"{100 * findings.confidence:g} % confidence"
        lines = [f"This is for {share}, with {confidence}. The best estimate is {best:g}."]
    else:
        heading = f"Best estimate of the allowable load factor: {factor:g}"
        lines = [f"This is for {share}. It has no confidence bound."]
    lines.append(f"It multiplies {load}." if load else "It multiplies the load of the cyclic stress field.")
    worst = maps.summary().iloc[0]
    if maps.risk_shares.any():
        place = ", ".join(f"{round(worst[f'{axis}_mm'], 6) + 0.0:.3g}" for axis in "xyz")
        lines.append(
            f"The risk is highest near ({place}) mm. The equivalent stress amplitude reaches "
            f"{maps.stress_amplitude.max():.0f} MPa."
        )
    if maps.allowable_sqrt_area_um is not None and (least := maps.allowable_sqrt_area_um.min()) < np.inf:
        lines.append(f"At the worst place, a defect of √area {rounded_down(least):g} µm alone gives this probability.")
    return f'<section class="answer"><h2>{escape(heading)}</h2>{bullets_html(lines)}</section>'


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{heading}</h2>{content}</section>"


def _picture(maps: Maps, quantity: Any, description: str) -> str:
    figure, ax = loose_figure()
    figure.set_size_inches(SIZE)
    maps.plot(ax, quantity=quantity)
    return f'<div class="wide">{figure_html(figure, description)}</div>'


def _elements(maps: Maps) -> str:
    table = maps.summary()
    table["risk_shares"] *= 100
    words = {f"{axis}_mm": f"{axis} [mm]" for axis in "xyz"} | {"risk_shares": "Share of the risk [%]"}
    words |= {"allowable_sqrt_area_um": "Allowable √area [µm]", "stress_amplitude": "Equivalent amplitude [MPa]"}
    table = table.round(6).map(lambda value: f"{value + 0.0:.4g}").rename(columns=words)
    return table_html(table.rename("Element {}".format).rename_axis(None))


def _rows(values: Mapping[str, str]) -> str:
    cell = '<td style="text-align: left; overflow-wrap: anywhere">'
    rows = (f"<tr><th>{escape(name)}</th>{cell}{escape(text)}</td></tr>" for name, text in values.items())
    return f"<table><tbody>{''.join(rows)}</tbody></table>"


def _parameters(model: Any) -> Iterable[tuple[str, str]]:
    for item in fields(model):
        value = getattr(model, item.name)
        if item.repr and value is not None and value is not False and value != ():
            yield item.name, brief(value)


def brief(value: Any) -> str:
    """A value as it prints, with five digits to each number and without what was left out."""
    text = re.sub(r", \w+=None", "", str(value))
    text = re.sub(r"\d+\.\d{6,}(e[-+]\d+)?", lambda number: f"{float(number[0]):.5g}", text)
    return textwrap.shorten(text, _LONGEST_VALUE, placeholder=" ...")
