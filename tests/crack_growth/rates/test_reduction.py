import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg

SPECIMEN = cg.CompactTension(50, 10)
CYCLES = np.array([0, 1, 2.5, 3, 4.2, 5, 6.1, 7, 8.4, 9]) * 1e4
LENGTHS = 15 + 5e-5 * CYCLES + 1e-9 * CYCLES**2


def reduced(cycles=CYCLES, lengths=LENGTHS, **options):
    return cg.reduce(cycles, lengths, SPECIMEN, **{"force_range_kn": 5, "stress_ratio": 0.1} | options)


@pytest.mark.parametrize(("method", "centred"), [("polynomial", [0] * 3 + [1] * 4 + [0] * 3), ("secant", [0] * 9)])
def test_a_parabola_gives_its_exact_slope(method, centred):
    rates = reduced(method=method)
    np.testing.assert_allclose(rates.rate, (5e-5 + 2e-9 * rates.cycles) / 1000, rtol=1e-11)
    np.testing.assert_allclose(rates.delta_k, SPECIMEN.delta_k(rates.crack_mm, force_range_kn=5))
    assert rates.centred.tolist() == centred
    assert rates.valid.all()
    assert rates.crack_mm[0] == (LENGTHS[0] + LENGTHS[1]) / 2


def test_the_polynomial_is_numpys_least_squares():
    noisy = LENGTHS + np.random.default_rng(0).normal(0, 0.05, 10)
    parabola, rates = np.polynomial.Polynomial.fit(CYCLES[1:8], noisy[1:8], 2), reduced(CYCLES + 1e9, noisy)
    assert (rates.crack_mm[4], 1e9 * rates.rate[4]) == pytest.approx((parabola(4.2e4), 1e6 * parabola.deriv()(4.2e4)))


def test_lengths_that_shrink_are_flagged_and_kept():
    rates = reduced([0, 1e3, 2e3, 3e3, 4e3], [15, 15.1, 15.05, 15.05, 15.3], method="secant")
    assert rates.flags["no growth"].tolist() == [False, True, True, False]
    assert rates.rate[1] < 0
    assert len(rates[rates.valid]) == 2
    assert '2 flagged "no growth"' in repr(rates)


def test_end_secants_are_flagged_only_where_reading_error_swamps_them():
    cycles = np.linspace(0, 1e5, 101)
    lengths = 15 + 0.3 * np.expm1(cycles / 2.2e4) + 0.01 * (-1) ** np.arange(101)
    assert np.flatnonzero(reduced(cycles, lengths).flags["noisy end"]).tolist() == [0, 1, 2]


def test_end_secants_are_judged_by_the_growth_expected_and_not_by_their_luck():
    rng, cycles = np.random.default_rng(0), np.linspace(0, 1e5, 101)
    for growth_mm, flagged in [(0.02, 6), (0.1, 0)]:
        for _ in range(30):
            lengths = 15 + growth_mm * np.arange(101) + rng.normal(0, 0.01, 101)
            assert reduced(cycles, lengths).flags["noisy end"].sum() == flagged


def test_leaving_out_noisy_ends_steadies_the_life_of_simulated_tests():
    law, rng, load = cg.Paris(1e-11, 3), np.random.default_rng(0), {"force_range_kn": 5, "stress_ratio": 0.1}
    curve = cg.grow(law, SPECIMEN, initial_mm=15, final_mm=30, **load)
    cycles, errors = np.linspace(0, curve.life, 140), []
    for _ in range(40):
        rates = reduced(cycles, np.interp(cycles, curve.cycles, curve.crack_mm) + rng.normal(0, 0.02, 140))
        fits = cg.fit_paris(rates), cg.fit_paris(delta_k=rates.delta_k, rate=rates.rate)
        errors.append(
            [cg.life(fit.model, SPECIMEN, initial_mm=15, final_mm=30, **load) / curve.life - 1 for fit in fits]
        )
    without, with_ends = np.std(errors, axis=0)
    assert without < with_ends / 2


def test_a_force_in_newtons_and_a_range_in_root_millimetres_are_noticed():
    with pytest.warns(fk.ValidityWarning, match="forces in kN"):
        reduced(force_range_kn=5000)
    with pytest.warns(fk.ValidityWarning, match="MPa√mm"):
        cg.fit_paris(delta_k=[300, 600, 900], rate=[1e-8, 8e-8, 3e-7])


def test_a_shed_load_may_be_given_by_reading_or_by_interval():
    loads = 5 * 0.95 ** np.arange(10)
    by_reading, by_interval = reduced(force_range_kn=loads), reduced(force_range_kn=loads[1:])
    unit_k = SPECIMEN.delta_k(by_reading.crack_mm, force_range_kn=1)
    assert (by_reading.delta_k / unit_k)[[0, 3, 9]] == pytest.approx([loads[:2].mean(), loads[3], loads[8:].mean()])
    assert (by_interval.delta_k / unit_k)[[0, 3, 9]] == pytest.approx([loads[1], loads[3:5].mean(), loads[9]])
    assert by_reading.valid.all()


def test_points_that_straddle_a_jump_in_load_are_flagged():
    loads = np.array([5.0] * 8 + [3.0] * 2)
    assert np.flatnonzero(reduced(force_range_kn=loads).flags["load step"]).tolist() == [5, 6, 8]
    assert np.flatnonzero(reduced(force_range_kn=loads[1:]).flags["load step"]).tolist() == [5, 6]


def test_the_size_check_flags_a_small_ligament():
    rates = reduced(yield_strength=140)
    expected = (50 - rates.crack_mm) / 1000 < 4 / np.pi * (rates.delta_k / 0.9 / 140) ** 2
    assert 0 < expected.sum() < len(rates)
    assert rates.flags["size"].tolist() == expected.tolist()
    assert "not checked" in repr(reduced())
    panel = cg.reduce(CYCLES, LENGTHS, cg.MiddleTension(100), stress_range=120, stress_ratio=0, yield_strength=250)
    assert panel.flags["size"].tolist() == (panel.crack_mm > 20).tolist()


def test_the_threshold_of_a_simulated_shedding_test_is_found():
    law, lengths = cg.Paris(1e-10 / 3**12, 12), np.linspace(15, 20, 41)
    middles = (lengths[1:] + lengths[:-1]) / 2
    loads = 4 * np.exp(-0.06 * (middles - 15)) / SPECIMEN.delta_k(middles, force_range_kn=1)
    steps = cg.life(
        law, SPECIMEN, initial_mm=lengths[:-1], final_mm=lengths[1:], force_range_kn=loads, stress_ratio=0.1
    )
    rates = reduced(np.append(0, steps.cumsum()), lengths, force_range_kn=loads)
    assert cg.threshold(rates) == pytest.approx(3, rel=2e-3)
    with pytest.raises(fk.FitError, match="needs 5"):
        cg.threshold(rates[:15])
    with pytest.raises(fk.FitError, match="too far"):
        cg.threshold(rates[:15], rate_window=(1e-10, 1e-8))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cycles": CYCLES[[0, 1, 3, 2, 4, 5, 6, 7, 8, 9]]}, "cycles must rise.*position 3"),
        ({"cycles": CYCLES[:9]}, "do not match"),
        ({"cycles": CYCLES[:5], "lengths": LENGTHS[:5]}, 'method="secant"'),
        ({"lengths": LENGTHS - 10}, "from 10 to 47.5 mm"),
        ({"stress_ratio": 10}, "below 1"),
        ({"force_range_kn": [5, 4]}, "10 readings or 9 intervals"),
        ({"force_range_kn": None, "stress_range": 50}, "give force_range_kn"),
        ({"method": "spline"}, "method must be one of"),
    ],
)
def test_bad_records_are_refused(options, message):
    with pytest.raises(fk.InputError, match=message):
        reduced(**options)


@pytest.mark.parametrize(
    ("file", "specimen", "force", "exponent", "centred_share"),
    [
        ("ct_1.txt", cg.CompactTension(40, 10), 8.826, 3.8527, 1.002),
        ("ct_2.txt", cg.CompactTension(40.37, 10.06), 5.7369, 3.2631, 0.999),
    ],
)
def test_real_records_go_from_file_to_their_own_life(outside, file, specimen, force, exponent, centred_share):
    record, load = (
        fk.read_crack_lengths(outside / "crack_growth" / file),
        {"force_range_kn": force, "stress_ratio": 0.1},
    )
    rates = cg.reduce(record.cycles, record.crack_mm, specimen, **load)

    def share_of_measured(fit):
        cycles = cg.life(fit.model, specimen, initial_mm=record.crack_mm[0], final_mm=record.crack_mm[-1], **load)
        return cycles / (record.cycles[-1] - record.cycles[0])

    centred = cg.fit_paris(rates[rates.centred])
    assert centred.model.exponent == pytest.approx(exponent, abs=5e-5)
    assert share_of_measured(centred) == pytest.approx(centred_share, abs=5e-4)
    assert share_of_measured(cg.fit_paris(rates)) == pytest.approx(1, abs=0.02)
    with pytest.warns(fk.ValidityWarning, match="do not determine delta_k_threshold"):
        assert share_of_measured(cg.fit_hartman_schijve(rates)) == pytest.approx(1, abs=0.02)
    if file == "ct_1.txt":
        point = rates[rates.cycles == 12_800]
        assert f"{point.delta_k[0]:.3f} {point.rate[0]:.4e}" == "31.682 2.5742e-07"
