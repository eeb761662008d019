import pickle
from dataclasses import replace
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.assessment import compare_life_models

SIMULATED = fk.datasets.load("simulated_campaign")
LAW = fk.crack_growth.HartmanSchijve(1e-10, 3, 0, 60)
SIZES = [110, 150, 90, 125]


@pytest.fixture(scope="module")
def full():
    alloy = replace(SIMULATED.material, youngs_modulus=70_000, poisson_ratio=0.33, fatigue_limit=150, stress_ratio=-1)
    # Paris's law with the constants that the simulation's B and m stand for.
    law = fk.crack_growth.Paris(1e-6 / np.sqrt(np.pi) / (2 * 5e24 * (np.pi * 1e-6) ** 3), 6, k_range="full")
    return fk.assess(SIMULATED, material=alloy, volume_mm3=200, law=law, final_mm=50)


@pytest.mark.parametrize("steel", ["forged", "waam"])
def test_chengs_tables_give_defect_statistics_but_no_slope(steel):
    result = fk.assess(fk.datasets.load(f"cheng2023_{steel}"))
    assert "do not determine an S-N slope" in result.skipped["design_values"]
    assert "do not determine" in (result.skipped | result.distrusted)["basquin"]
    assert {"gumbel", "kitagawa"} <= set(result.figures())
    assert not plt.get_fignums()
    assert "tiryakioglu" in result.skipped | result.distrusted
    with pytest.raises(fk.FitError, match="skipped"):
        result["design_values"]


def test_every_model_that_the_data_support_is_fitted(full):
    assert set(full.skipped) == {"staircase", "el_haddad"}
    assert "delta_k_threshold" in full.skipped["el_haddad"]
    assert "biased sample" in full.distrusted["gumbel"]
    assert full["defect_life"].summary().value["bias"] == pytest.approx(0, abs=3 * 0.1 / np.sqrt(25))
    assert full.models["tiryakioglu"].gumbel.volume_mm3 == 200
    assert str(pickle.loads(pickle.dumps(full))) == str(full)


def test_simulated_data_are_called_so_in_every_result_and_figure(full):
    assert all("Simulated" in analysis.result.title for analysis in full.analyses if analysis.result)
    for name, figure in full.figures().items():
        legend = figure.axes[0].get_legend()
        assert any("Simulated" in text.get_text() for text in [legend.get_title(), *legend.get_texts()]), name


def test_knowing_the_defect_leaves_only_the_simulated_residual(full):
    comparison = full["comparison"]
    assert comparison.defect_helps
    assert comparison.best in ("Tiryakioğlu, own defect", "Crack growth, own defect")
    assert comparison.scores[comparison.best].rms_log_error == pytest.approx(0.10, rel=3 / np.sqrt(2 * 25))
    assert "Tanaka-Mura, own defect" in comparison.scores


def test_defects_dealt_at_random_do_not_help():
    failures = SIMULATED[:15]
    order = np.random.default_rng(0).permutation(15)
    comparison = compare_life_models(
        [replace(s, defect=failures[i].defect) for s, i in zip(failures, order, strict=True)]
    )
    assert comparison.defect_helps is False
    assert "does not help" in comparison.verdict


def test_leave_one_out_errors_are_the_press_residuals():
    tests = fk.Campaign([replace(specimen, defect=None) for specimen in SIMULATED[:20:2]])
    design = np.column_stack([np.ones(10), np.log10(tests.stress_amplitude)])
    hat = design @ np.linalg.pinv(design)
    press = (np.eye(10) - hat) @ np.log10(tests.cycles) / (1 - np.diag(hat))
    comparison = compare_life_models(tests)
    assert comparison.scores["Basquin"].rms_log_error == pytest.approx(np.sqrt(np.mean(press**2)))
    assert comparison.defect_helps is None


def test_stress_ratios_are_split_and_not_pooled():
    some = [replace(specimen, defect=None) for specimen in SIMULATED[:20:5]]
    halved = [replace(s, stress_amplitude=s.stress_amplitude / 2, stress_ratio=0.1) for s in some]
    models = fk.assess(some + halved).models
    assert models["basquin, R = 0.1"].strength(1e6) == pytest.approx(models["basquin, R = -1"].strength(1e6) / 2)


def test_a_threshold_is_not_used_at_another_stress_ratio():
    forged = fk.datasets.load("cheng2023_forged")
    result = fk.assess([replace(specimen, stress_ratio=0.1) for specimen in forged], material=forged.material)
    assert "ratios disagree" in result.skipped["el_haddad"]


def test_unknown_locations_are_listed_as_an_assumption():
    result = fk.assess([replace(s, defect=fk.Defect(s.defect.sqrt_area_um)) for s in SIMULATED[:4]])
    assert "4 defects have no location" in str(result)


def grown(sizes, *, noise=0.0):
    """Tests whose lives are those of LAW, each off by this factor of ten either way."""
    model = fk.probabilistic.DefectLife(fk.probabilistic.Gumbel(1, 1), LAW, location="surface", stress_ratio=0)
    return [
        fk.Specimen(
            str(i),
            stress_amplitude=stress,
            cycles=model.life_from_defects(stress, size) * 10 ** (noise * (-1) ** i),
            stress_ratio=0,
            defect=fk.Defect(size, location="surface"),
        )
        for i, (stress, size) in enumerate(zip(np.geomspace(100, 400, len(sizes)), sizes, strict=True))
    ]


def test_models_built_on_a_gumbel_that_does_not_fit_are_distrusted_too():
    distrusted = fk.assess(grown([100, 400, 101, 402, 102, 404, 103, 406]), law=LAW).distrusted
    assert all("Gumbel fits poorly" in distrusted[name] for name in ("gumbel", "tiryakioglu", "defect_life"))


def test_crack_growth_is_distrusted_where_it_is_right_only_on_average():
    assert "defect_life" not in fk.assess(grown(SIZES), law=LAW).distrusted
    assert "factor of 3.16 (RMS)" in fk.assess(grown(SIZES, noise=0.5), law=LAW).distrusted["defect_life"]


def test_crack_growth_is_distrusted_with_its_threshold():
    strong = fk.Material(plain_fatigue_limit=300, delta_k_threshold=3, stress_ratio=0)
    reasons = fk.assess(grown(SIZES), material=strong, law=LAW).distrusted["defect_life"]
    assert "infinite life for specimens that failed" in reasons
    assert "el_haddad, which is distrusted" in reasons


def test_strain_control_among_the_sn_tests_is_listed_as_an_assumption():
    result = fk.assess([replace(specimen, strain_amplitude=0.004) for specimen in grown(SIZES)])
    assert "4 tests with a strain amplitude count in the S-N analyses" in result.assumptions[0]


def test_sizes_in_millimetres_are_distrusted():
    forged = fk.datasets.load("cheng2023_forged")
    slipped = [replace(s, defect=replace(s.defect, sqrt_area_um=s.defect.sqrt_area_um / 1000)) for s in forged]
    distrusted = fk.assess(slipped, material=forged.material).distrusted
    assert all("looks like mm" in distrusted[name] for name in ("defect_sizes", "gumbel", "murakami", "el_haddad"))


def test_block_tests_get_their_own_analysis():
    assert list(fk.assess(fk.datasets.load("macek2024_blocks")).models) == ["swt_curve"]


def test_a_single_test_is_skipped_with_reasons_and_not_an_error():
    result = fk.assess([fk.Specimen("only", stress_amplitude=100, cycles=1e7, runout=True)])
    assert set(result.summary().status) == {"skipped"}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.words = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.words += data


def test_the_report_stands_alone_and_users_text_stays_text(tmp_path):
    text = '<script>x</script>" onload="y & $\\bad{$'
    waam = fk.datasets.load("cheng2023_waam")
    specimens = [replace(s, name=text, extra={text: text}, defect=replace(s.defect, kind=text)) for s in waam]
    tests = fk.Campaign(
        specimens, name=text, source=text, material=replace(waam.material, name=text), columns_read={text: text}
    )
    result = fk.assess(tests)
    page = Page(result.to_html(tmp_path / "report.html").read_text("utf-8"))
    assert "script" not in page.tags | Page(result._repr_html_()).tags | Page(tests._repr_html_()).tags
    assert not {"onload", "href"} & {name for name, _ in page.attributes}
    sources = [value for name, value in page.attributes if name == "src"]
    assert len(sources) == len(result.figures()) + 1
    assert all(source.startswith("data:image/png") for source in sources)
    assert all(
        part in page.words for part in (text, "Assumed", "Distrusted", "Skipped", "Inputs", "Sources", "74634000")
    )
