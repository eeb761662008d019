import re
from html import unescape

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part.report import rounded_down
from fatiguekit.probabilistic import Gumbel, Tiryakioglu, fit_gumbel
from tests.part.meshes import block

CURVE = fk.sn.Basquin.from_point(300, 1e6, slope=8, log10_life_std=0.2)


def pores(gumbel):
    return Tiryakioglu(gumbel, coefficient=3e18, exponent=4.4)


def written(part, folder, **options):
    path = part.to_html(folder / "part.html", **{"cycles": 1e6, "failure_probability": 1e-3} | options)
    return re.sub(r'src="data:[^"]*"', "", path.read_text("utf-8"))


def test_a_uniform_blocks_maps_are_those_of_its_model():
    model = pores(Gumbel(180, 85, volume_mm3=480))
    maps = fk.part.Part(block(), model, stress_amplitude="load").maps(1e6, load_factor=1.5)
    assert maps.failure_probability == pytest.approx(model.failure_probability(150, 1e6), rel=1e-3)
    assert maps.risk_shares == pytest.approx(np.full(8, 1 / 8))
    assert maps.stress_amplitude == pytest.approx(np.full(8, 150))
    assert maps.allowable_sqrt_area_um == pytest.approx(np.full(8, (3e18 / 150**4.4 / 1e6) ** (1 / 1.2)), rel=1e-3)


def test_the_report_opens_with_the_bound_rounded_down_and_shows_users_text_as_text(tmp_path):
    gumbel = fit_gumbel(np.random.default_rng(1).gumbel(180, 60, 20), volume_mm3=480).model
    mesh = block()
    mesh = fk.part.Mesh(mesh.points_mm, mesh.cells, stresses={"<i>pull</i>": mesh.stresses["load"]})
    part = fk.part.Part(mesh, pores(gumbel), stress_amplitude=0)
    page = written(part, tmp_path, cycles=[1e6, 1e5], title="<script>支架</script>", load="<b>1 kN</b> & more")
    shown = float(re.search(r"<h2>Allowable load factor: ([\d.]+)</h2>", page)[1])
    assert 0.99 < shown / part.load_factor_bound(1e6, failure_probability=1e-3) <= 1
    assert page.index("Allowable load factor") < page.index("<img") < page.index("Assumed") < page.index("100,000 cy")
    assert not re.search("<script|<i>|<b>1", page)
    assert all(text in unescape(page) for text in ("<script>支架</script>", "<i>pull</i>", "<b>1 kN</b> & more"))


def test_without_a_fitted_model_the_report_calls_its_answer_a_best_estimate(tmp_path):
    part = fk.part.Part(block(), fk.part.WeakestLink(CURVE, volume_mm3=480), stress_amplitude="load")
    page = written(part, tmp_path, failure_probability=0.1)
    shown = float(re.search(r"Best estimate of the allowable load factor: ([\d.]+)", page)[1])
    assert shown == pytest.approx(3 * 10 ** (-1.28155 * 0.2 / 8), abs=0.01)
    assert "There is no confidence bound" in page
    assert "Allowable defects" not in page


def test_a_warning_that_the_part_gave_earlier_needs_attention(tmp_path):
    curve = fk.sn.Basquin.from_point(300, 1e6, slope=8, log10_life_std=0.2, stress_ratio=-0.8)
    mesh = block(stress=lambda x, y, z: 30 * (y - 4))
    with pytest.warns(fk.AssumptionWarning, match="reverses"):
        part = fk.part.Part(mesh, fk.part.WeakestLink(curve, area_mm2=100), stress_amplitude="load")
    page = written(part, tmp_path)
    assert page.index("Needs attention") < page.index("reverses") < page.index("<img")


@pytest.mark.parametrize("options", [{"cycles": []}, {"failure_probability": 5}, {"confidence": 95}])
def test_bad_options_leave_an_earlier_report_whole(tmp_path, options):
    (tmp_path / "part.html").write_text("signed")
    part = fk.part.Part(block(), fk.part.WeakestLink(CURVE, volume_mm3=480), stress_amplitude="load")
    with pytest.raises(fk.InputError):
        written(part, tmp_path, **options)
    assert (tmp_path / "part.html").read_text() == "signed"


def test_rounding_never_raises_a_load():
    assert [rounded_down(value) for value in (0.2999, 0.25, 0.29, 1999, 0, np.inf)] == [
        0.299,
        0.25,
        0.29,
        1990,
        0,
        np.inf,
    ]
