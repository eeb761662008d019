"""Replicates side by side, verdicts, and other habits of labs. The numbers are made up."""

import ast
import io
import re

import pytest

import fatiguekit as fk


def table(lines, encoding="utf-8"):
    return io.BytesIO(f"{lines}|".replace("|", "\n").encode(encoding))


HEAD = "Sa [MPa],R,Nf"
ONE_OF_EACH = {
    "pass and fail": (f"{HEAD},Pass/Fail|300,-1,45200,Fail|220,-1,10000000,Pass", "utf-8"),
    "OK and NOK": (f"{HEAD},Result|300,-1,45200,NOK|220,-1,10000000,OK", "utf-8"),
    "legend for an unknown column": (f"{HEAD},Symbol|300,-1,45200,×|220,-1,1e7,○|×: failure; ○: run-out", "utf-8"),
    "key to a sign": (f"{HEAD}|300,-1,45200|220,-1,10000000+|+ runout", "utf-8"),
    "run-out cycles": (f"{HEAD},Run-out cycles|300,-1,45200,|220,-1,,10000000", "utf-8"),
    "scale and mark": (f"{HEAD}|300,-1,45.2k|220,-1,10M (RO)", "utf-8"),
    "scale and phrase": (f"{HEAD}|300,-1,45200|220,-1,10 million cycles no failure", "utf-8"),
    "revolutions": ("Sa [MPa],R,Revolutions|300,-1,45200|220,-1,>1e7", "utf-8"),
    "Spanish thousands": ("Sa [MPa];R;Vida (miles de ciclos)|300;-1;45,2|220;-1;>10000", "utf-8"),
    "Dutch": ("Spanningsamplitude (MPa),R,Aantal cycli,Opmerking|300,-1,45200,breuk|220,-1,1e7,geen breuk", "cp1252"),
    "Swedish": ("Spänningsvidd (MPa),R,Antal cykler,Utfall|600,-1,45200,Brott|440,-1,1e7,Genomlöpare", "cp1252"),
    "Polish": ("Amplituda naprężenia [MPa],R,Liczba cykli,Uwagi|300,-1,45200,pękła|220,-1,1e7,nie pękła", "cp1250"),
    "Czech": ("Amplituda napětí [MPa],R,Počet cyklů,Poznámka|300,-1,45200,lom|220,-1,1e7,bez lomu", "cp1250"),
    "Turkish": ("Gerilme genliği (MPa),R,Çevrim sayısı,Sonuç|300,-1,45200,Kırıldı|220,-1,1e7,Kırılmadı", "cp1254"),
}


@pytest.mark.parametrize(("lines", "encoding"), ONE_OF_EACH.values(), ids=ONE_OF_EACH)
def test_a_failure_and_a_runout(lines, encoding):
    tests = fk.read_tests(table(lines, encoding))
    assert (tests.stress_amplitude.tolist(), tests.runout.tolist()) == ([300, 220], [False, True])
    assert tests.cycles == pytest.approx([45200, 1e7])


def test_a_pass_that_may_have_broken_is_no_runout():
    with pytest.raises(fk.InputError, match="'Pass' is not a known status"):
        fk.read_tests(table(f"{HEAD},Result|300,-1,45200,Fail|220,-1,1345678,Pass|210,-1,2745678,Pass"))


@pytest.mark.parametrize("headers", ["N1,N2", "Nf 1,Nf 2", "Life A,Life B", "Nf,"])
def test_replicates_are_named_and_read(headers):
    lines, first = f"Sa [MPa],R,{headers}|300,-1,45200,51300|260,-1,212300,|220,-1,934500,>2e6", headers.split(",")[0]
    with pytest.warns(fk.AssumptionWarning, match="Only .* was read as the life") as caught:
        fk.read_tests(table(lines), columns={"cycles": first})
    every, one = map(ast.literal_eval, re.findall(r"columns=(\{.*?\})", str(caught[0].message)))
    tests = fk.read_tests(table(lines), columns=every)
    assert tests.cycles.tolist() == [45200, 51300, 212300, 934500, 2e6]
    assert tests.stress_amplitude.tolist() == [300, 300, 260, 220, 220]
    assert tests.runout.tolist() == [False] * 4 + [True]
    assert fk.read_tests(table(lines), columns=one).cycles.tolist() == [45200, 212300, 934500]


def test_the_refusal_of_replicates_lists_them():
    with pytest.raises(fk.InputError, match=re.escape("columns={'cycles': ['N1', 'N2']}")):
        fk.read_tests(table("Sa [MPa],R,N1,N2|300,-1,45200,51300|260,-1,212300,187000"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("Sa [MPa],R,N1,N2,Note|300,-1,45200,51300,|220,-1,934500,2e6,run-out", "speaks of one specimen"),
        ("Sa [MPa],R,N1,N2|,,cycles,kcycles|300,-1,45200,51|220,-1,934500,880", "differ in unit"),
        ("Sa [MPa],R,N1|300,-1,45200|220,-1,934500", "no further column"),
        ("Sa [MPa],R,N1,N2|300,-1,45200,51300|220,-1,,", "has no value"),
    ],
)
def test_replicates_that_cannot_be_stacked(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_tests(table(lines), columns={"cycles": ["N1", "N2"]})


@pytest.mark.parametrize("row", ["220,-1,ten million,run-out", "22O,-1,>1e7,", "220,-1,(10000000),"])
def test_leaving_out_a_runout_is_never_advised(row):
    with pytest.raises(fk.InputError, match="bad cell") as caught:
        fk.read_tests(table(f"{HEAD},Note|300,-1,45200,|260,-1,212300,|{row}"))
    assert "skip_lines" not in str(caught.value)


def test_the_stress_at_half_life():
    header = "Stress amplitude at half life (MPa)"
    tests = fk.read_tests(table(f"Strain amplitude (%),{header},R,Nf|0.8,510,-1,1520|0.4,430,-1,18300"))
    assert tests.stress_amplitude.tolist() == [510, 430]
    assert tests[0].extra[header] == 510


def test_an_exponent_that_came_down():
    assert fk.read_history(table("Time (s),Strain (×10-6)|0,800|1,-350|2,620")) == pytest.approx(
        [8e-4, -3.5e-4, 6.2e-4]
    )


def test_a_minimum_is_not_called_a_standard_deviation():
    # 50.5 is both.
    with pytest.warns(fk.AssumptionWarning, match="'Min' holds the minimum"):
        pores = fk.read_defects(table("Pore,sqrt area [µm]|1,50.5|2,101|3,151.5|Min,50.5"))
    assert pores.sqrt_area_um.tolist() == [50.5, 101, 151.5]
