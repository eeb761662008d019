"""Numbers that lead a bare column without being part of it: a length or a rate, and the count of points."""

import numpy as np

from fatiguekit.io.tables.quantities import Reading

_MOST_LEADING = 4
_FEWEST_POINTS, _MANY_POINTS = 8, 50


def leave_out_leading_count(reading: Reading) -> list[str]:
    """Leave out the first lines, and give their text, if one of them counts all that follow and is unlike them."""
    table = reading.table
    if len(table.columns) > 1 or len(table) < _MOST_LEADING + _FEWEST_POINTS:
        return []
    first = [row[0] for row in table.unheaded[:_MOST_LEADING]]
    ends = range(2, len(first) + 1)
    counted = [(row, end) for end in ends for row in range(end) if first[row] == str(len(table) - end)]
    if not counted:
        return []
    row, end = counted[0]
    rest, count = table.columns[0].rough_numbers()[end:], len(table) - end
    largest = np.max(np.abs(rest), where=np.isfinite(rest), initial=0)
    only_whole_one = count >= _MANY_POINTS and np.mean(rest != np.rint(rest)) > 0.8
    # Among whole numbers of its own size, a match is chance.
    if count <= largest and not only_whole_one:
        return []
    lines = table.lines[:end].tolist()
    what = f"{table.places([table.lines[row]]).capitalize()} gives the number of points below {table.places(lines)}"
    skip = table.skip_advice(lines)
    if count <= 2 * largest and not only_whole_one:
        reading.assume(
            f"{what}, but may be chance: they were read as data. Pass header=None if they are, or {skip} if not."
        )
        return []
    reading.assume(f"{what}, so those were left out. Pass {skip} to confirm it.")
    table.leave_out(np.arange(len(table)) < end, "length or count")
    return first[:end]
