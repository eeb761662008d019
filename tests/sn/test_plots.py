from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import fatiguekit as fk
from fatiguekit.plotting import sn_diagram
from tests.sn.samples import LINE, D, campaign, simulated


class Bounded(fk.LifeModel):
    """Nothing fails before 3e4 cycles and everything by 1e6, so its strength runs from infinity to 0."""

    stress_ratio, has_scatter = -1.0, False

    def life(self, stress_amplitude, *, failure_probability=0.5):
        return 3e4 + 97e4 / (1 + (np.asarray(stress_amplitude) / 200) ** 2)


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def curves(ax):
    return [line.get_data() for line in ax.lines if len(line.get_xdata()) > 20]


def test_a_fit_draws_on_the_given_axes_without_a_new_figure_or_a_refit(monkeypatch):
    fit, (first, second) = fk.sn.fit_basquin(**D), plt.subplots(1, 2)[1]
    monkeypatch.setattr("fatiguekit.sn.basquin.fit.fit_regression", None)
    monkeypatch.setattr(plt, "show", None)
    assert fit.plot(second) is second
    assert (len(plt.get_fignums()), len(first.lines)) == (1, 0)
    assert second.get_xscale() == second.get_yscale() == "log"
    *lines, (lives, stress) = curves(second)
    for share, (x, y) in zip((0.9, 0.5, 0.1), lines, strict=True):
        assert fit.model.failure_probability(y, x) == approx(share)
    assert fit.life_bound(stress, failure_probability=0.1) == approx(lives)


def test_a_fit_without_a_bound_is_drawn_without_one():
    assert len(curves(fk.sn.fit_basquin(**simulated(LINE, 8), method="stress_on_life").plot())) == 3


def test_sites_and_runouts_have_their_own_markers():
    tests = list(campaign(D))
    tests[0] = replace(tests[0], defect=fk.Defect(90, location="surface"))
    tests[1] = replace(tests[1], extra={"location": "internal"})
    ax = sn_diagram(fk.Campaign(tests))
    assert labels(ax) == ["surface origin", "internal origin", "origin not known", "run-out"]
    drawn = [list(line.get_xdata()) for line in ax.lines if len(line.get_xdata())]
    assert drawn == [[2e4], [4e4], [1e5, 2e5, 9e5], [2e6], [2e6]]


def test_several_campaigns_get_their_own_colours_and_share_one_key():
    ax = sn_diagram(campaign(D, name="_a $5"), LINE)
    sn_diagram(campaign(D, simulated=True), LINE, ax=ax, label="b")
    assert labels(ax) == [r" _a \$5", "b (simulated)", "run-out", "90 % failed", "50 % failed", "10 % failed"]
    assert len({line.get_color() for line in ax.get_legend().get_lines()[:2]}) == 2
    ax.figure.canvas.draw()


def test_a_strength_of_zero_or_infinity_is_a_gap_that_does_not_stretch_the_axes():
    ax = sn_diagram(campaign(D), Bounded())
    ((cycles, stress),) = curves(ax)
    assert np.isnan(stress).tolist() == ((cycles <= 3e4) | (cycles >= 1e6)).tolist()
    assert 120 < ax.get_ylim()[0] < 200 < 400 < ax.get_ylim()[1] < 650
    assert labels(sn_diagram(model=Bounded())) == ["Bounded", "50 % failed"]
    with pytest.raises(fk.InputError, match="no curve"):
        sn_diagram(model=Bounded(), cycle_limits=(1e7, 1e8))


def test_a_model_added_later_spans_what_is_already_drawn():
    ax = sn_diagram(model=LINE, ax=sn_diagram(campaign(D)[:5]))
    assert curves(ax)[0][0][[0, -1]] == approx([2e4, 9e5])


def test_a_model_at_another_stress_ratio_warns():
    with pytest.warns(fk.AssumptionWarning, match="another ratio"):
        sn_diagram(campaign(D, stress_ratio=0.1), LINE)


@pytest.mark.parametrize("arguments", [{}, {"tests": LINE}, {"model": LINE, "cycle_limits": (1e7, 1e4)}])
def test_bad_arguments_leave_no_figure(arguments):
    with pytest.raises(fk.InputError):
        sn_diagram(**arguments)
    assert not plt.get_fignums()


def test_residuals_without_runouts_take_hazens_positions():
    x, y = fk.sn.fit_basquin(**simulated(LINE, 10)).plot_residuals().lines[1].get_data()
    assert y == approx(stats.norm.ppf((np.arange(10) + 0.5) / 10))
    assert (x.mean(), x.std()) == approx((0, 1))


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_residuals_of_the_right_model_follow_the_diagonal_despite_runouts(distribution):
    data = simulated(replace(LINE, distribution=distribution), 2000, stop=3e5)
    x, y = fk.sn.fit_basquin(**data, distribution=distribution).plot_residuals().lines[1].get_data()
    assert np.median(np.abs(x - y)) < 0.04
