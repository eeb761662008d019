import datetime
import json
import os
from pathlib import Path

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from fatiguekit import damage, defects, probabilistic, sn, topography
from fatiguekit.io.saving import saveable_types

# Written by the first release. Never edit or write these again: they stand for the files that users hold.
VERSION_1 = Path(__file__).parent / "files" / "saved" / "version_1"

STEEL = fk.Material("Stahl ä", youngs_modulus=205e3, delta_k_threshold=8, stress_ratio=-1, k_range="tensile")
PORE = fk.Defect(0.1 + 0.2, location="internal", kind="pore", depth_um=300, gbf_sqrt_area_um=90)
BLOCK = fk.Block(3, stress_amplitude=400, stress_mean=-20, strain_amplitude=0.004)
EXTRA = {"type": "float", "day": datetime.date(2020, 1, 31), "at": datetime.datetime(2020, 1, 31, 8), "n": 3, "x": None}
SPECIMEN = fk.Specimen("P1", stress_amplitude=1 / 3, cycles=2e6, runout=True, defect=PORE, blocks=[BLOCK], extra=EXTRA)
GUMBEL = probabilistic.Gumbel(200, 96, measure="diameter", volume_mm3=900, sample_size=19, sample_volume_mm3=150)
SHORT = defects.ElHaddad(300, 4, stress_ratio=0.1)
LAW = cg.HartmanSchijve(3.3e-9, 1.85, 1.8, np.inf, k_range="full")
LIFE = probabilistic.DefectLife(GUMBEL, LAW, location="surface", stress_ratio=0.1, final_mm=2, short_crack=SHORT)
SPECTRUM = damage.Spectrum([1, 0.6], [0.5, 0], [1, 1000], mean_stress=damage.Walker(0.6))
DOUBT = probabilistic.Uncertainty(["life", "scale"], np.array([[0.1, -0.2], [-0.1, 0.3]]))
FITTED = probabilistic.DefectLife(
    probabilistic.Gumbel(60, 45, area_mm2=30, sample_size=9, sample_area_mm2=10),
    LAW,
    location="surface",
    stress_ratio=0.1,
    final_mm=2,
    log10_life_std=0.2,
    log10_strength_std=0.03,
    surface_factor=0.64,
    internal_factor=0.48,
    rate_factor=1.5,
    gauge_diameter_mm=6,
    ignores_depth=True,
    detections=[fk.inspection.Detection(200, 0.3)],
    spectrum=SPECTRUM,
    uncertainty=DOUBT,
)
KNEE = sn.SmoothKnee(16, 5, log10_life_std=0.2, knee_cycles=1e6, knee_width=2, threshold_amplitude=40, stress_ratio=10)
CURVES = sn.SmoothKneePredictive(
    [16, 18],
    [5, 6],
    log10_life_std=[0.2, 0.3],
    knee_cycles=[1e6, np.inf],
    knee_width=[2, 1],
    threshold_amplitude=[0, 40],
    scatter_growth=[1, 3],
    growth_cycles=[1e6, 2e5],
    weight=[1, 3],
    stress_ratio=10,
)
OBJECTS = [
    STEEL,
    PORE,
    BLOCK,
    SPECIMEN,
    fk.Campaign([SPECIMEN], material=STEEL, name="batch 7", simulated=True, source="made up", columns_read={"a": "b"}),
    fk.DefectList([PORE], extra={"z": [1.5]}),
    sn.Basquin(900, -0.1, log10_life_std=0.2, distribution="weibull", knee_cycles=2e6, below_knee="haibach"),
    sn.RandomFatigueLimit(30, -5, ln_life_scale=0.3, ln_limit_loc=5.4, ln_limit_scale=0.03),
    sn.BasquinPredictive(
        sn.Basquin(900, -0.1, log10_life_std=0.2),
        degrees_of_freedom=4,
        pivot_stress_amplitude=200,
        log10_life_error=0.1,
        slope_error=0.6,
    ),
    sn.RandomFatigueLimitPredictive([[30, -3.5, 0.3, 4.8, 0.05], [36, -4.5, 0.4, 4.3, 0.1]], stress_ratio=0.1),
    fk.initiation.TanakaMuraPredictive(
        fk.initiation.TanakaMura(4e4, 3.8e5, 565), log10_life_scale=0.2, degrees_of_freedom=5
    ),
    KNEE,
    CURVES,
    sn.CompetingModes({"surface": KNEE, "internal": CURVES}),
    sn.CurvePriors(slope=(3, 0.2), walker_exponent=None),
    sn.Pang(0.7, 1.8e-4, tensile_strength_limits=(800, 2000)),
    defects.Murakami(335),
    defects.KitagawaTakahashi(300, 4, stress_ratio=-1, k_range="tensile"),
    SHORT,
    defects.Chapetti(250, 6, 20, stress_ratio=0),
    cg.Paris(1e-11, 3, delta_k_threshold=2, toughness=60),
    cg.Walker(1e-11, 3, 0.5),
    cg.Forman(1e-9, 3, 60),
    cg.HartmanSchijve1970(1e-9, 3, 2, 60),
    LAW,
    cg.Nasgro(6e-10, 2.5, 0.8, 35, threshold_exponent=1, toughness_exponent=1, constraint_factor=2),
    cg.RateTable([2, 5, 20], [1e-10, 1e-8, 1e-6]),
    cg.ConstantFactor(1.12),
    cg.TabulatedFactor([1, 2], [1.1, 1.3]),
    cg.CompactTension(40, 10),
    cg.MiddleTension(100),
    cg.EdgeCrack(50),
    cg.RoundBar(8),
    cg.SurfaceCrack(10, 50, aspect_ratio=0.5),
    cg.EmbeddedCrack(10, 50),
    cg.CornerCrack(10, 50, aspect_ratio=0.5),
    cg.CornerCrackAtHole(5, 100, 10, cracks=2),
    cg.CrackAtHole(10, cracks=2, width_mm=80),
    cg.Willenborg(450, k_threshold=2),
    fk.initiation.TanakaMura(4e4, 3.8e5, 565),
    fk.inspection.Detection(200, 0.3, link="logit"),
    damage.SWT(),
    damage.Walker(0.6),
    damage.Goodman(900, credit_compression=False),
    damage.Gerber(900),
    damage.Morrow(1200),
    damage.StrainLife(203e3, 915, -0.095, 0.26, -0.47),
    damage.RambergOsgood(203e3, 1200, 0.2),
    damage.SWTCurve(6894, -2.045),
    SPECTRUM,
    damage.SpectrumLife(sn.Basquin(900, -0.1), SPECTRUM),
    topography.HeightMap([[1, 2, np.nan], [3, 5, 4], [0, 1, 2]], 0.5, pixel_y_um=0.25),
    topography.Profile([1, 3, 2, 5], 0.5),
    GUMBEL,
    probabilistic.FatigueLimitDistribution(GUMBEL, SHORT, location="internal"),
    probabilistic.Tiryakioglu(GUMBEL, coefficient=3e18, exponent=4.4, inspected_sqrt_area_um=400),
    LIFE,
    probabilistic.Component(LIFE, volume_mm3=[1, 2], stress_amplitude=[100, 0], depth_mm=0.2),
    probabilistic.Pareto(20, 10, 0.3, count=68, volume_mm3=0.25, sample_size=68),
    probabilistic.Exceedance([10, 100, 1000], [50, 2, 0], area_mm2=40),
    fk.part.WeakestLink(sn.Basquin(900, -0.1, log10_life_std=0.2), area_mm2=250),
    DOUBT,
    probabilistic.DefectPredictive(FITTED),
]
NAMES = {kind: name for name, kind in saveable_types().items()}
each_object = pytest.mark.parametrize("saved", OBJECTS, ids=lambda saved: NAMES[type(saved)])


def test_every_type_that_can_be_saved_has_an_example():
    assert {type(saved) for saved in OBJECTS} == set(NAMES)


@each_object
def test_the_round_trip_is_exact_and_the_file_is_strict_json(saved, tmp_path):
    fk.save(saved, tmp_path / "a.json")
    loaded = fk.load(tmp_path / "a.json")
    assert (loaded, repr(loaded)) == (saved, repr(saved))
    assert json.loads((tmp_path / "a.json").read_bytes(), parse_constant=pytest.fail)["version"] == 1


@each_object
def test_version_1_files_still_open(saved):
    assert fk.load(VERSION_1 / f"{NAMES[type(saved)]}.json") == saved


def test_an_assessments_models_go_in_one_file(tmp_path):
    models = fk.assess(fk.datasets.load("cheng2023_forged")).models
    fk.save([models, {0.1: -np.inf}], tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == [models, {0.1: -np.inf}]


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "a.json"
    fk.save(STEEL, path)
    with pytest.raises(fk.InputError, match=r"Save its \.model"):
        fk.save(probabilistic.fit_gumbel([1, 2, 4]), path)

    def full_disk(_):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        fk.save(PORE, path)
    assert fk.load(path) == STEEL
    assert list(tmp_path.iterdir()) == [path]


def document(content, version=1):
    return json.dumps({"format": "fatiguekit", "version": version, "content": content})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a whole JSON"),
        (document(1)[:-5], "not a whole JSON"),
        ("[" * 100_000, "not a whole JSON"),
        ('{"a": 1}', "not written by fk.save"),
        (document(1, version=2), "version 2.*Update"),
        (document({"type": "os.getcwd"}), "does not know"),
        (document({"type": "sn.fit_basquin"}), "does not know"),
        (document({"type": "Defect", "sqrt_area_um": -1}), "must be positive"),
        (document({"type": "Defect", "sqrt_area_um": 1, "colour": 2}), "colour"),
    ],
    ids=range(9),
)
def test_a_damaged_or_foreign_file_is_refused(text, message, tmp_path):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(fk.InputError, match=message):
        fk.load(tmp_path / "a.json")
