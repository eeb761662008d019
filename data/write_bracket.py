"""Write bracket.inp, a CalculiX model of a notched angle bracket. Then ``ccx bracket`` writes bracket.frd.

Units are mm, N and MPa. The model is half the thickness, from the plane of symmetry z = 0 on.
"""

from itertools import pairwise, product
from pathlib import Path

import numpy as np

WIDTH, THICKNESS, NOTCH_RADIUS = 16.0, 12.0, 4.0
LEG_HEIGHT, ARM_LENGTH, TIP_HEIGHT, PAD_LENGTH = 44.0, 68.0, 8.0, 6.0
FORCE = 1000.0
SKIN_COOLING = 90.0

# The corners of a 20-node brick and the middles of its edges, in half steps of a block's grid.
CORNERS = np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)])
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = np.vstack([CORNERS, CORNERS[EDGES].sum(axis=1) // 2])


def steps(count, growth=1.0):
    """From 0 to 1 in elements that grow, with a node in the middle of each."""
    edges = np.cumsum([0, *growth ** np.arange(count)])
    return np.interp(np.arange(2 * count + 1) / 2, np.arange(count + 1), edges / edges[-1])


def ruled(first, second, between):
    """A grid of points on the straight lines from one row of points to another."""
    return first + between[:, None, None] * (second - first)


def outline_blocks():
    """Grids of (x, y): six sectors around the notch in the inner corner, then the leg and the arm."""
    frame = WIDTH * np.array([(1, 2), (0, 2), (0, 1), (0, 0), (1, 0), (2, 0), (2, 1)])
    sides = []
    for sector, ((start, end), count) in enumerate(zip(pairwise(frame), (3, 5, 7, 6, 4, 3), strict=True)):
        along = steps(count)
        angle = np.pi / 2 + (sector + along) * np.pi / 4
        sides.append(start + along[:, None] * (end - start))
        yield ruled(WIDTH + NOTCH_RADIUS * np.c_[np.cos(angle), np.sin(angle)], sides[-1], steps(8, 1.5))
    yield ruled(sides[0], np.c_[sides[0][:, 0], np.full(7, LEG_HEIGHT)], steps(2))
    tip = np.c_[np.full(7, ARM_LENGTH), np.linspace(WIDTH - TIP_HEIGHT, WIDTH, 7)]
    yield ruled(sides[-1], tip, steps(round((ARM_LENGTH - 2 * WIDTH) / PAD_LENGTH)))


def mesh():
    """The points, and each brick's node numbers."""
    heights = THICKNESS / 2 * steps(3, 0.55)
    numbers, bricks = {}, []
    for grid in outline_blocks():
        for origin in product(*(range(0, size - 1, 2) for size in (*grid.shape[:2], len(heights)))):
            places = [tuple(np.round([*grid[i, j], heights[k]], 5) + 0.0) for i, j, k in origin + BRICK]
            bricks.append([numbers.setdefault(place, len(numbers) + 1) for place in places])
    return np.array(list(numbers)), np.array(bricks)


def deck():
    """The input file. Step 1 presses the tip down, and step 2 leaves the stress of a skin that cooled last."""
    points, bricks = mesh()
    x, y, z = points.T
    lines = ["*HEADING", "Notched bracket, half its thickness. Written by write_bracket.py", "*NODE,NSET=NALL"]
    lines += [f"{number},{a:.7g},{b:.7g},{c:.7g}" for number, (a, b, c) in enumerate(points, 1)]
    lines.append("*ELEMENT,TYPE=C3D20R,ELSET=EALL")
    for number, nodes in enumerate(bricks, 1):
        lines += [",".join(map(str, [number, *nodes[:15]])) + ",", ",".join(map(str, nodes[15:]))]
    # The leg's end stays flat and is free to contract, so that the support adds no stress peak of its own.
    lines.append("*BOUNDARY")
    for axis, held in enumerate([(y == LEG_HEIGHT) & (x == 0) & (z == 0), y == LEG_HEIGHT, z == 0], 1):
        lines += [f"{number},{axis},{axis}" for number in np.flatnonzero(held) + 1]
    lines += ["*MATERIAL,NAME=TITANIUM", "*ELASTIC", "114000,0.33", "*EXPANSION", "9e-6"]
    lines += ["*SOLID SECTION,ELSET=EALL,MATERIAL=TITANIUM", "*INITIAL CONDITIONS,TYPE=TEMPERATURE", "NALL,0"]
    output = ["*EL FILE", "S,NOE", "*END STEP"]

    top = bricks[:, [2, 3, 6, 7]] - 1
    pad = np.flatnonzero(((y[top] == WIDTH) & (x[top] >= ARM_LENGTH - PAD_LENGTH)).all(axis=1)) + 1
    lines += ["*STEP", "*STATIC", "*DLOAD", *(f"{number},P5,{FORCE / PAD_LENGTH / THICKNESS:.7g}" for number in pad)]
    lines += output

    under_notch = np.hypot(x - WIDTH, y - WIDTH) - NOTCH_RADIUS
    cooling = SKIN_COOLING * (np.exp(-under_notch / 3) + (2 * z / THICKNESS) ** 2 / 2)
    lines += ["*STEP", "*STATIC", "*DLOAD,OP=NEW", "*TEMPERATURE"]
    lines += [f"{number},{-value:.2f}" for number, value in enumerate(cooling, 1)]
    return "\n".join([*lines, *output, ""])


if __name__ == "__main__":
    Path(__file__).with_name("bracket.inp").write_text(deck(), newline="\n")
