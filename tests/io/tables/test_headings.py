"""Headers over several rows, in other languages and encodings, and from CT software."""

import io

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.notation import languages
from fatiguekit.io.notation.headers import meanings
from fatiguekit.io.notation.vocabulary import QUANTITIES
from tests.io.samples import text

ROWS = ["A,400,0,121340", "B,300,0,654210"]


@pytest.mark.parametrize(
    ("header", "share", "scale"),
    [
        (["Specimen,Maximum,Stress,Cycles to", "ID,stress,ratio,failure", ",(MPa),,"], 0.5, 1),
        (["Test,Stress,Load,Number", "no.,range,ratio,of cycles", ",[MPa],R,N"], 0.5, 1),
        (["Specimen,Loading,,Result", ",Sa [MPa],R,Nf"], 1, 1),
        ([",Max.,,Cycles to", "Specimen,Stress (MPa),R,Failure"], 0.5, 1),
        (["Probe,Spannungs-,R,Schwing-", "Nr.,amplitude [MPa],,spielzahl"], 1, 1),
        ([",,,Thousands of", "Specimen,Sa [MPa],R,cycles"], 1, 1000),
        ([",,,x 1000", "Specimen,Sa [MPa],R,Cycles"], 1, 1000),
        (["Operator,Miller", "Specimen,Sa [MPa],R,Nf"], 1, 1),
    ],
)
def test_wrapped_headers(header, share, scale):
    tests = fk.read_tests(text(*header, *ROWS))
    assert tests.stress_amplitude.tolist() == [400 * share, 300 * share]
    assert tests.cycles.tolist() == [121340 * scale, 654210 * scale]


def test_wrapped_header_with_columns_that_are_not_known():
    lines = [
        "Sample,Total Strain,Maximum,Minimum,Cycles to,Qualification",
        ",Range (%),Stress (MPa),Stress (MPa),Failure (Nf),State",
        "A,0.4,200,-200,9000,Qualified",
        "B,0.6,230,-230,2500,Qualified",
    ]
    for source in (text(*lines), pd.read_csv(text(*lines))):
        tests = fk.read_tests(source)
        assert (tests.strain_amplitude.tolist(), tests.stress_amplitude.tolist()) == ([0.002, 0.003], [200, 230])
        assert tests[0].extra == {"Qualification State": "Qualified"}


def test_row_of_units_keeps_its_brackets():
    tests = fk.read_tests(text("ID,Sa,R,Nf,f", ",MPa,-,-,Hz", "A,400,0,123,20"))
    assert list(tests.columns_read) == ["ID", "Sa [MPa]", "R", "Nf", "f [Hz]"]


def test_year_among_the_headers():
    tests = fk.read_tests(text("Specimen,Sa [MPa],R,Nf,2024", *(f"{row},1" for row in ROWS)))
    assert (tests.cycles.tolist(), tests[0].extra) == ([121340, 654210], {"2024": 1})


def test_niobium_is_no_life():
    tests = fk.read_tests(text("Sa [MPa],R,Ti,Number of Cycles,Nb", "600,-1,1,120000,0", "520,-1,1,451000,5.3"))
    assert tests.cycles.tolist() == [120000, 451000]


@pytest.mark.parametrize(
    ("header", "life"),
    [("Cycles (log10)", 5.08), ("log10(Nf)", 5.08), ("lg N", 5.08), ("log10_life", 5.08), ("ln N", 11.6971)],
)
def test_logarithms_of_lives(header, life):
    assert fk.read_tests(text(f"Sa [MPa],R,{header}", f"600,-1,{life}")).cycles == pytest.approx([120226], rel=1e-4)
    assert fk.read_tests(text(f"Sa [MPa],R,{header},Nf", f"600,-1,{life},121000")).cycles == [121000]


@pytest.mark.parametrize(
    ("header", "words", "encodings"),
    [
        ("试样编号;最大应力σmax/MPa;应力比R;疲劳寿命Nf/周次;结果", ("断裂", "未断"), ["gb18030"]),
        ("編號;最大應力（MPa）;應力比;循環次數;結果", ("斷裂", "未斷裂"), ["big5"]),
        ("試験片No.;最大応力 (N/mm2);応力比;破断繰返し数 Nf [回];破断", ("○", "×"), ["shift_jis", "euc_jp"]),
        (
            "N° éprouvette;Contrainte maxi en MPa;Rapport de charge;Nb de cycles à rupture;Résultat",
            ("rompue", "non rompue"),
            ["cp1252", "cp850", "mac_roman"],
        ),
        (
            "Probeta;Tensión máxima (MPa);Relación de carga;Ciclos hasta rotura;Estado",
            ("rota", "sin rotura"),
            ["cp1252"],
        ),
        ("Provino;Sforzo massimo [MPa];Rapporto di carico;N° cicli;Rottura", ("sì", "no"), ["cp1252"]),
    ],
)
def test_other_languages_in_their_own_encodings(header, words, encodings):
    content = f"{header}\n1;400;0;121340;{words[0]}\n2;300;0;654210;{words[1]}\n"
    for encoding in ("utf-8", *encodings):
        tests = fk.read_tests(io.BytesIO(content.encode(encoding)))
        assert (tests.stress_amplitude.tolist(), tests.runout.tolist()) == ([200, 150], [False, True])
        assert list(tests.columns_read) == header.split(";")
        assert not tests[0].extra


def test_each_header_of_each_language_names_its_own_quantity():
    for language in languages._languages():
        for quantity, spellings in language["headers"].items():
            for header in languages.expanded(spellings).split("|"):
                assert [meaning.quantity for meaning in meanings(header, [quantity])] == [quantity], header
                assert meanings(header, list(QUANTITIES))[0].quantity in (quantity, "index"), header


def test_encodings_that_each_give_known_headers_are_refused():
    data = "应力幅 (MPa);".encode("gb18030") + "破断繰返し数".encode("euc_jp") + b"\n400;123\n"
    with pytest.raises(fk.InputError, match="encoding='gb18030' or encoding='euc_jp'"):
        fk.read_tests(io.BytesIO(data))


def test_one_stray_byte_garbles_no_other_name():
    data = "Specimen,Sa [MPa],R,Nf\nMüller-1,400,-1,120000\n".encode() + b"Zo\xeb-2,300,-1,654000\n"
    assert [test.name for test in fk.read_tests(io.BytesIO(data))] == ["Müller-1", "Zoë-2"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Label,Equivalent Spherical Diameter (µm)", "1,100", "2,50"],
        [
            "Label,Volume (µm³),Equivalent Spherical Diameter (µm),Particle Radius Max (µm)",
            "1,523600,100,61",
            "2,65450,50,28",
        ],
        ["Label analysis", "Volume3d (µm^3),Area3d (µm^2),index", "523600,40000,1", "65450,9000,2"],
        ["Volume (µm³),Area (µm²),EqDiameter", "523600,40000,100", "65450,9000,50"],
        ["Volume3d (mm^3),EqDiameter (mm)", "0.0005236,0.102", "0.00006545,0.05"],
        [
            "Diameter [mm],Volume [mm³],Voxel,Surface [mm²],Sphericity",
            "0.16,0.0005236,523,0.04,0.6",
            "0.08,0.00006545,65,0.01,0.6",
        ],
    ],
)
def test_pore_lists_from_ct_software(lines):
    np.testing.assert_allclose(fk.read_defects(text(*lines)).sqrt_area_um, [88.62, 44.31], rtol=1e-4)
