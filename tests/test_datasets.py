import runpy
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

import fatiguekit as fk

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("name", fk.datasets.names())
def test_every_data_set_loads_and_is_credited(name):
    assert len(fk.datasets.load(name)) > 0
    assert fk.datasets.source(name)
    assert f"`{name}`" in (DATA / "README.md").read_text("utf-8")


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(fk.InputError, match=r"'cheng2023_forged'.*'ye2023_constants'"):
        fk.datasets.load("cheng")


def test_springers_diameters_agree_with_their_areas():
    pores = fk.datasets.load("springer2022_pores")
    # The table cuts some diameters off instead of rounding them: 253.9 is printed as 253.
    assert [pore.diameter_um for pore in pores] == pytest.approx(pores.extra["diameter_um"], abs=1)


def test_maceks_elastic_cycles_have_the_modulus_of_the_steel():
    moduli = [s.blocks[0].stress_amplitude / s.blocks[0].strain_amplitude for s in fk.datasets.load("macek2024_blocks")]
    assert moduli[6:] == pytest.approx([160e3] * 6, rel=0.04)


def test_the_simulated_campaign_is_its_generators_output_and_says_so():
    made = runpy.run_path(str(DATA / "simulate_campaign.py"))["simulate"]().to_csv(index=False)
    pd.testing.assert_frame_equal(pd.read_csv(StringIO(made)), pd.read_csv(DATA / "simulated_campaign.csv"))
    tests = fk.datasets.load("simulated_campaign")
    assert tests[:3].simulated
    assert "simulated" in tests.label.lower()


def test_the_simulated_coupons_are_their_generators_output_and_say_so():
    made = runpy.run_path(str(DATA / "simulate_coupons.py"))["simulate"]().to_csv(index=False)
    pd.testing.assert_frame_equal(pd.read_csv(StringIO(made)), pd.read_csv(DATA / "simulated_coupons.csv"))
    assert fk.datasets.load("simulated_coupons").simulated
