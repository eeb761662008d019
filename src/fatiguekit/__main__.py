"""``python -m fatiguekit tests.xlsx -o report.html``: assess a table of fatigue tests."""

from __future__ import annotations

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import fatiguekit as fk
from fatiguekit.assessment import Assessment
from fatiguekit.core.errors import cautions


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the assessment of a file, and write its report if asked to."""
    parser = argparse.ArgumentParser(
        prog="python -m fatiguekit",
        description="Assess a table of fatigue tests: design values, and what needs attention.",
        epilog="For a material, other columns or other units, use fk.read_tests and fk.assess in Python.",
    )
    parser.add_argument("tests", type=Path, help="a CSV, text or Excel table, or a campaign that fk.save wrote (.json)")
    parser.add_argument("-o", "--output", type=Path, metavar="REPORT.html", help="write the whole report here")
    parser.add_argument("--sheet", help="the sheet of a workbook")
    parser.add_argument("--stress-ratio", type=float, metavar="R", help="if the table gives none")
    parser.add_argument("--runout-cycles", type=float, metavar="N", help="tests that reached this life are run-outs")
    parser.add_argument("--version", action="version", version=f"fatiguekit {fk.__version__}")
    given = parser.parse_args(arguments)
    if given.output and given.output.suffix.lower() not in (".html", ".htm"):
        parser.error(f"the report's name must end in .html, so that it replaces no data, but is {given.output}")
    if given.output and given.output.resolve() == given.tests.resolve():
        parser.error("the report would replace the tests. Give it another name")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A console may lack √ or a name's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    options = {"sheet": given.sheet, "stress_ratio": given.stress_ratio, "runout_cycles": given.runout_cycles}
    try:
        with warnings.catch_warnings():
            # The result lists these itself.
            warnings.simplefilter("ignore", fk.AssumptionWarning)
            result = assess_file(given.tests, {name: value for name, value in options.items() if value is not None})
        sys.stdout.write(f"{result}\n")
        if given.output:
            sys.stdout.write(f"The report is in {result.to_html(given.output)}\n")
    except (fk.InputError, fk.FitError, OSError, ImportError) as error:
        parser.exit(1, f"{error}\n")


def assess_file(path: Path, options: dict[str, Any]) -> Assessment:
    """``fk.assess``, with the reader's options."""
    with cautions() as assumptions:
        tests = fk.load(path) if path.suffix.lower() == ".json" else fk.read_tests(path, **options)
    result = fk.assess(tests)
    return replace(result, assumptions=(*assumptions, *result.assumptions))


if __name__ == "__main__":
    main()
