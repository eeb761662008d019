import io

import pytest

import fatiguekit as fk
from fatiguekit.damage import RambergOsgood, equivalent_range, miner, notch_loops, rainflow, strain_loops

LINE = fk.sn.Basquin.from_point(100, 1e6, slope=5)
CURVE = RambergOsgood(203e3, 1200, 0.2)
PARIS = fk.crack_growth.Paris(1e-11, 3, toughness=50, k_range="full")


def history(header, peak):
    return fk.read_history(io.StringIO(f"Time [s],{header}\n0,{-peak}\n1,{peak}\n2,{-peak}\n"))


@pytest.mark.parametrize(
    "use",
    [
        lambda force: miner(rainflow(force), LINE),
        lambda force: miner(rainflow(force).to_frame(), LINE),
        lambda force: miner(rainflow(iter([force[:2], force[2:]]), gate=1), LINE),
        lambda force: notch_loops(force, CURVE),
        lambda force: fk.damage.SWT().equivalent_amplitude(10, force),
        lambda force: fk.crack_growth.repeats_to_failure(
            PARIS, fk.crack_growth.EdgeCrack(50), rainflow(force), initial_mm=15
        ),
    ],
)
def test_a_force_from_a_file_warns_wherever_a_stress_is_wanted_until_it_is_converted(use):
    force = history("Force [N]", 20000)
    with pytest.warns(fk.ValidityWarning, match="force in kN"):
        use(force)
    use(force * 5)
    use(history("Stress [MPa]", 100))


def test_a_stress_is_no_strain():
    with pytest.warns(fk.ValidityWarning, match="stress in MPa, but strain wants a strain"):
        strain_loops(history("Stress [MPa]", 0.01), CURVE)
    strain_loops(history("Strain [%]", 1), CURVE)


def test_a_force_serves_where_only_its_shape_or_its_own_unit_matters():
    cycles = rainflow(history("Force [N]", 20000))
    assert cycles.unit == "kN"
    assert equivalent_range(cycles, slope=3, reference_cycles=8) == pytest.approx(20)
    assert fk.damage.under_spectrum(LINE, cycles).life(100) == pytest.approx(1e6)
