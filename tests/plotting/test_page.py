import io

import pytest
from matplotlib.font_manager import findSystemFonts

import fatiguekit as fk
from fatiguekit.plotting.look.page import figure_html, html_page
from fatiguekit.plotting.look.style import loose_figure

with_a_chinese_font = pytest.mark.skipif(
    not any("CJK" in path for path in findSystemFonts()), reason="no Chinese font is installed"
)


@with_a_chinese_font
def test_chinese_names_are_drawn_without_a_missing_glyph():
    # Matplotlib warns of each glyph that it lacks, and warnings are errors here.
    figure, ax = loose_figure()
    fk.plotting.sn_diagram(model=fk.sn.Basquin(900, -0.1), label="钛合金 σ 纵向", ax=ax)
    figure.savefig(io.BytesIO())
    ax.set_title("疲劳试验")
    assert figure_html(figure, '"x"').startswith('<img alt="&quot;x&quot;" src="data:image/png')


def test_the_title_of_a_page_stays_text():
    assert "<title>&lt;b&gt;</title>" in html_page("<b>", [])
