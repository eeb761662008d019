"""Simulated campaigns whose true strength is known."""

import numpy as np
from scipy.optimize import brentq

import fatiguekit as fk

LINE = fk.sn.Basquin.from_point(250, 1e6, slope=8, log10_life_std=0.2)
LEVELS = (420.0, 360.0, 310.0, 270.0, 235.0)
STOP = 1e7
SURFACE = fk.sn.Basquin.from_point(800, 1e5, slope=12, log10_life_std=0.25, knee_cycles=3e5, below_knee="cutoff")
INTERNAL = fk.sn.Basquin.from_point(650, 3e7, slope=14, log10_life_std=0.3)


def series(rng, count, *, factor=1.0, ratio=-1.0, **extra):
    """LINE with its strength times ``factor`` and Walker's for an exponent of 0.5, tested where it lasts alike."""
    scale, stress = factor * np.sqrt((1 - ratio) / 2), np.resize(LEVELS, count)
    lives = LINE.life(stress, failure_probability=rng.uniform(size=count))
    return [
        fk.Specimen(
            f"{ratio:g}/{factor:g}/{i}",
            stress_amplitude=round(s * scale, 1),
            cycles=round(min(n, STOP)),
            runout=n > STOP,
            stress_ratio=ratio,
            extra=extra,
        )
        for i, (s, n) in enumerate(zip(stress, lives, strict=True))
    ]


def two_directions(rng, count, *, ratios=(-1.0,), weaker=0.88, names=("flat", "upright")):
    specimens = [
        specimen
        for ratio in ratios
        for factor, name in zip((1.0, weaker), names, strict=True)
        for specimen in series(rng, count, factor=factor, ratio=ratio, direction=name)
    ]
    return fk.Campaign(specimens, simulated=True)


def two_origins(rng, count):
    stress = np.resize([900.0, 820.0, 760.0, 700.0, 640.0, 600.0], count)
    lives = np.array([mode.life(stress, failure_probability=rng.uniform(size=count)) for mode in (SURFACE, INTERNAL)])
    specimens = [
        fk.Specimen(i, stress_amplitude=s, cycles=n, extra={"location": ("surface", "internal")[first]})
        for i, (s, n, first) in enumerate(zip(stress, lives.min(axis=0), lives.argmin(axis=0), strict=True))
    ]
    return fk.Campaign(specimens, simulated=True)


def two_origins_strength(cycles, share=0.1):
    def excess(stress):
        return 1 - np.prod([1 - mode.failure_probability(stress, cycles) for mode in (SURFACE, INTERNAL)]) - share

    return brentq(excess, 100, 3000)


def with_retests(rng, count):
    """Each run-out is tested again at the highest level, where it is as strong as it was."""
    stress, shares = np.resize([360.0, 300.0, 250.0, 200.0, 180.0], count), rng.uniform(size=count)
    specimens = []
    for i, (s, share) in enumerate(zip(stress, shares, strict=True)):
        life = LINE.life(s, failure_probability=share)
        specimens.append(fk.Specimen(i, stress_amplitude=s, cycles=min(life, STOP), runout=life > STOP))
        if life > STOP:
            specimens.append(fk.Specimen(i, stress_amplitude=360, cycles=LINE.life(360, failure_probability=share)))
    return fk.Campaign(specimens, simulated=True)
