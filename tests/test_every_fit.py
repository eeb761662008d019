"""What must hold for every fit that takes tests."""

import inspect
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit import damage, defects, initiation, probabilistic, sn

STEEL = fk.Material("steel", youngs_modulus=205e3, poisson_ratio=0.3, hardness_hv=300)


def simulated():
    """Tests with a fatigue limit, known defects at two sites, and strains."""
    rng = np.random.default_rng(4)
    stress, size = np.repeat([450.0, 380, 320, 270, 240, 220], 5), rng.gumbel(100, 30, 30)
    excess = stress * (size / 100) ** (1 / 6) * rng.lognormal(0, 0.1, 30) - 225
    lives = np.minimum(2e9 / np.maximum(excess, 1) ** 2 * rng.lognormal(0, 0.3, 30), 1e7)
    columns = {"stress_amplitude": stress, "stress_ratio": -1, "cycles": lives, "runout": lives == 1e7}
    columns |= {"sqrt_area_um": size, "location": np.resize(["surface", "internal"], 30)}
    columns |= {"strain_amplitude": stress / 205e3 + (stress / 900) ** 5}
    return fk.Campaign.from_frame(pd.DataFrame(columns), material=STEEL)


TESTS = simulated()
AGAIN = replace(TESTS[TESTS.runout][0], stress_amplitude=450, strain_amplitude=0.03, cycles=4e5, runout=False)

# Each fit, with the options that it needs for these tests.
IN_COMPRESSION_TOO = {
    sn.fit_basquin: lambda tests: {"simulations": 200},
    sn.fit_random_fatigue_limit: None,
    sn.fit_equivalent_stress: None,
    sn.fit_competing_modes: None,
    sn.staircase: lambda tests: {"method": "ml"},
    sn.compare_campaigns: lambda tests: {"second": tests, "simulations": 200},
    probabilistic.fit_gumbel: None,
    damage.fit_strain_life: None,
    damage.fit_ramberg_osgood: None,
}
IN_TENSION_ONLY = {
    damage.fit_swt_curve: None,
    defects.fit_el_haddad: lambda tests: {"location": ["surface"] * len(tests), "k_range": "full"},
    initiation.fit_fracture_energy: lambda tests: {
        "site": "inclusion",
        "fatigue_limit": 150,
        "size_um": np.full(len(tests), 9),
    },
    probabilistic.fit_tiryakioglu: None,
    probabilistic.fit_defect_life: lambda tests: {
        "short_crack": defects.ElHaddad(250, 20, stress_ratio=-1, k_range="full")
    },
}
FITS = IN_COMPRESSION_TOO | IN_TENSION_ONLY


def run(fit, specimens, *, notes=False):
    """The fit's answer, and its warnings and perhaps its notes."""
    tests = replace(TESTS, specimens=specimens)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("error", RuntimeWarning)
        result = fit(tests, **(FITS[fit](tests) if FITS[fit] else {}))
    answer = next(getattr(result, name) for name in ("model", "models", "mean") if hasattr(result, name))
    return answer, " ".join([*(str(warning.message) for warning in caught), *(result.notes if notes else ())])


def test_every_fit_that_takes_tests_is_listed_here():
    parts = [part for name in fk.__all__ if inspect.ismodule(part := getattr(fk, name))]
    fits = [getattr(part, name) for part in parts for name in part.__all__ if name.startswith("fit_")]
    assert {fit for fit in fits if "tests" in inspect.signature(fit).parameters} <= set(FITS)


@pytest.mark.parametrize("fit", FITS, ids=lambda fit: fit.__name__)
def test_a_retested_run_out_changes_nothing_and_is_named_and_warned_of_unless_it_is_marked(fit):
    alone, doubts = run(fit, TESTS)
    assert run(fit, [*TESTS, replace(AGAIN, retest=True)]) == (alone, doubts)
    found, words = run(fit, [*TESTS, AGAIN], notes=fit is not sn.fit_random_fatigue_limit)  # Its notes take seconds.
    assert found == alone
    assert f"higher load ({AGAIN.name!r})" in words
    assert "Left out 1 re-test" in words or fit in (probabilistic.fit_gumbel, sn.fit_random_fatigue_limit)


@pytest.mark.parametrize("ratio", [10, -np.inf])
@pytest.mark.parametrize("fit", FITS, ids=lambda fit: fit.__name__)
def test_tests_in_compression_are_fitted_or_refused_for_their_lack_of_tension(fit, ratio):
    pressed = [replace(specimen, stress_ratio=ratio) for specimen in TESTS]
    if fit in IN_TENSION_ONLY:
        with pytest.raises((fk.InputError, fk.FitError), match="tension"):
            run(fit, pressed)
    elif isinstance(model := run(fit, pressed)[0], fk.LifeModel):
        assert model.stress_ratio == ratio
        assert model.life(400) == pytest.approx(run(fit, TESTS)[0].life(400))


@pytest.mark.parametrize(
    "call",
    [
        lambda tests: defects.Murakami(300).fatigue_limit(tests),
        lambda tests: defects.Murakami(300).fatigue_limit(tests, stress_ratio=tests.stress_ratio),
        lambda tests: defects.kitagawa_diagram(defects.Murakami(300), tests=tests),
        lambda tests: defects.ElHaddad(300, 4, stress_ratio=10),
        lambda tests: initiation.TanakaMura(4e4, 3.8e5, 565, stress_ratio=10),
        lambda tests: damage.Walker(0.6).equivalent_amplitude(100, 0, stress_ratio=-np.inf),
    ],
)
def test_models_that_need_tension_refuse_compression(call):
    with pytest.raises(fk.InputError, match="tension"):
        call(fk.Campaign([replace(specimen, stress_ratio=10) for specimen in TESTS]))
