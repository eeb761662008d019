"""The rows of a LaTeX tabular, as lines with tabs."""

import re

_ROW_END = r"\\\\(?:\[[^\]]*\])?"
_LAYOUT = re.compile(
    rf"{_ROW_END}|\\(?:begin|end)\b[^\\&]*|\\(?:label|cline|cmidrule)(?:\(\w*\))?\{{[^{{}}]*\}}"
    r"|\\(?:hline|(?:top|mid|bottom)rule|centering)\b"
)
_SPANNING = re.compile(r"\\multicolumn\{(\d{1,2})\}\{[^{}]*\}([^&]*)")
_STYLE = re.compile(r"\\(?:math(?:rm|it|bf)|text(?:rm|it|bf)?|emph|caption|num|si|multirow\{\d+\}\{[^{}]*\})(?![a-z])")
_SIGNS = {
    "sigma": "σ",
    "Delta": "Δ",
    "epsilon": "ε",
    "varepsilon": "ε",
    "mu": "µ",
    "sqrt": "√",
    "times": "×",
    "cdot": "·",
    "pm": "±",
    "geq": "≥",
    "dagger": "†",
    "ast": "*",
    "rightarrow": "→",
}


def is_tabular(lines: list[str]) -> bool:
    """True if at least two of the first lines have cells between "&", and end as a row does."""
    return sum("&" in line and re.search(_ROW_END, line) is not None for line in lines[:200]) > 1


def as_tabbed(line: str) -> str:
    r"""One line without its markup. A command that is not known stays, and makes a bad cell.

    >>> as_tabbed(r"$\sigma_\mathrm{max}$ & $4.5\times10^{4}$ & 35\,410$^\dagger$ \\ \hline").split("\t")
    ['σ_max', '4.5×10^4', '35 410†']
    """
    # A comment after a row may mark it, so it gets a cell of its own.
    line = re.sub(rf"{_ROW_END} *%", "&", line)
    line = _SPANNING.sub(lambda cell: cell[2] + "&" * (int(cell[1]) - 1), _LAYOUT.sub("", line))
    line = re.sub(r"\\([a-zA-Z]+) ?", lambda name: _SIGNS.get(name[1], name[0]), _STYLE.sub("", line))
    line = re.sub(r"\^(?=\{?[†*])|[${}]", "", re.sub(r"\\[,;: ]|~", " ", line))
    return "\t".join(re.sub(r"\\([%&#_])", r"\1", cell).strip() for cell in re.split(r"(?<!\\)&", line))
