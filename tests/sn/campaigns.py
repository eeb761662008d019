"""Simulated campaigns whose true curves are known."""

import numpy as np

import fatiguekit as fk


def specimens(truth, stress, rng, *, stop=np.inf, factor=1.0, name="", **details):
    """Tests of a material whose strength is ``factor`` times that of ``truth``."""
    lives = truth.life(np.divide(stress, factor), failure_probability=rng.uniform(size=len(stress)))
    return [
        fk.Specimen(f"{name}{i}", stress_amplitude=s, cycles=min(life, stop), runout=life > stop, **details)
        for i, (s, life) in enumerate(zip(stress, lives, strict=True))
    ]


def two_directions(truth, stress, rng, *, stop=np.inf, factor=0.85):
    """As many tests of a weaker direction as of ``truth``."""
    return [
        *specimens(truth, stress, rng, stop=stop, name="H", extra={"direction": "flat"}),
        *specimens(truth, stress, rng, stop=stop, factor=factor, name="V", extra={"direction": "upright"}),
    ]


def duplex(modes, stress, rng, *, stop=np.inf, unknown=0.0):
    """Each specimen shows the shortest of its modes' lives. A share of the origins is not recorded."""
    lives = np.array([mode.life(stress, failure_probability=rng.uniform(size=len(stress))) for mode in modes.values()])
    origins = np.array(list(modes), dtype=object)[lives.argmin(axis=0)]
    origins[(rng.uniform(size=len(stress)) < unknown) | (lives.min(axis=0) > stop)] = None
    return [
        fk.Specimen(i, stress_amplitude=s, cycles=min(life, stop), runout=life > stop, extra={"location": origin})
        for i, (s, life, origin) in enumerate(zip(stress, lives.min(axis=0), origins, strict=True))
    ]


def retested(truth, stress, rng, *, stop):
    """Each run-out is tested again at the highest amplitude, where it is as strong a specimen as before."""
    ranks, highest = rng.uniform(size=len(stress)), max(stress)
    first, second = (truth.life(at, failure_probability=ranks) for at in (stress, highest))
    tests = [
        fk.Specimen(i, stress_amplitude=s, cycles=min(life, stop), runout=life > stop)
        for i, (s, life) in enumerate(zip(stress, first, strict=True))
    ]
    again = np.flatnonzero(first > stop)
    return tests + [fk.Specimen(i, stress_amplitude=highest, cycles=second[i], retest=True) for i in again]
