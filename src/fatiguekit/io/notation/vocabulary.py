"""Every header that the table readers know: English and German here, and the rest in ``languages``.

Spellings are separated by "|". Case, spaces, punctuation and accents do not count, nor does σ against "sigma".
"""

from dataclasses import dataclass, field, replace

from fatiguekit.io.notation.languages import translated


@dataclass(frozen=True)
class Quantity:
    """What a column can hold.

    Parameters
    ----------
    unit
        The unit that it is converted to: "-" for a pure number, and None for text.
    family
        Quantities of one family say the same thing in different ways.
    headers
        Headers that name it, the best first.
    loose
        Headers that name it only together with a unit that fits, since they mean other things too.
    in_unit
        Headers that also say its unit.
    """

    unit: str | None
    family: str
    headers: str
    loose: str = ""
    in_unit: dict[str, str] = field(default_factory=dict)


def _pairs(first: str, second: str) -> str:
    """Each word of the first list before, and after, each of the second."""
    return "|".join(f"{a} {b}|{b} {a}|{b} of {a}" for a in first.split("|") for b in second.split("|"))


_STRESS = "stress|stresses|sigma|sig|s|spannung|spannungs|nennspannung|nennspannungs"
_FORCE = "force|load|f|p|kraft|last"
_STRAIN = "strain|total strain|eps|epsilon|eps t|dehnung|dehnungs|gesamtdehnung|gesamtdehnungs"
_PLASTIC = "plastic strain|eps p|eps pl|epsilon p|plastische dehnung|plastische dehnungs"
_PARTS = {
    "amplitude": "amplitude|amp|ampl|alternating|alt|semi range|half range|ausschlag|ausschlags",
    "range": "range|delta|peak to peak|pk pk|p p|double amplitude|amplitude peak to peak|amplitude pk pk|amplitude p p"
    "|schwingbreite|doppelamplitude",
    "max": "max|maximum|maximal|maximale|peak|ober",
    "min": "min|minimum|minimal|minimale|valley|unter",
    "mean": "mean|mittel|mittlere",
}
_SUBSCRIPTS = {
    "stress_amplitude": "sigma a|sig a|s a|stress a|delta sigma/2|delta s/2|amplitude",
    "stress_range": "d sigma",
    "stress_max": "sigma o",
    "stress_mean": "sigma m|sig m|s m",
    "force_amplitude": "f a|p a",
    "force_range": "dp|df",
    "force_max": "f o",
    "force_min": "f u",
    "force_mean": "f m|p m",
    "strain_amplitude": "eps a|epsilon a|eps a t|eps t a|delta eps/2|delta eps t/2",
    "plastic_strain_amplitude": "eps a p|eps p a|eps a pl|delta eps p/2|delta eps pl/2",
}


def _load_cycle(family: str, unit: str, words: str, parts: str, *, loose: str = "") -> dict[str, Quantity]:
    return {
        f"{family}_{part}": Quantity(
            unit,
            family,
            f"{_pairs(words, _PARTS[part])}|{_SUBSCRIPTS.get(f'{family}_{part}', '')}",
            loose=f"{_PARTS[part]}|{_pairs(loose, _PARTS[part])}" if loose else "",
        )
        for part in parts.split()
    }


_DEFECT = "defect|killer defect|critical defect|pore|void|inclusion|flaw|particle|defekt|fehler|poren|einschluss"
_SQRT_AREA = "sqrt area|sqrt a|root area|square root area|square root of area|area^0.5|area^1/2|wurzel area|sqrt fläche"
_EQUIVALENT = (
    "{equivalent,eq,equiv,volume equivalent,area equivalent} {,spherical,sphere,circular,circle} {diameter,diam,dia}"
    "|equivalent diameter area|d eq|ecd|esd|äquivalentdurchmesser|äquivalenter durchmesser"
)
_ALL_PARTS = " ".join(_PARTS)

_OWN: dict[str, Quantity] = {
    "specimen": Quantity(
        None,
        "specimen",
        _pairs("specimen|sample|probe|proben|coupon|test|versuch|versuchs", "|id|no|nr|number|name|nummer|bezeichnung")
        + "|id|name|spec|no|nr|lfd nr",
    ),
    **_load_cycle("stress", "MPa", _STRESS, _ALL_PARTS, loose="load|last"),
    **_load_cycle("force", "kN", _FORCE, _ALL_PARTS, loose="load"),
    **_load_cycle("strain", "m/m", _STRAIN, "amplitude range max min", loose="load"),
    **_load_cycle("plastic_strain", "m/m", _PLASTIC, "amplitude range"),
    "stress": Quantity(
        "MPa",
        "stress",
        "stress|sigma|s|stress level|spannung|nennspannung|spannungshorizont|stresses|spannungen",
        loose="load|last|level|load level|lasthorizont|horizont",
    ),
    "force": Quantity("kN", "force", "force|kraft", loose="load|last|f|p"),
    "strain": Quantity("m/m", "strain", "strain|total strain|eps|epsilon|dehnung|gesamtdehnung"),
    "stress_ratio": Quantity(
        "-",
        "stress_ratio",
        "stress ratio|r|r ratio|ratio r|r value|load ratio|force ratio|r sigma|spannungsverhältnis|lastverhältnis"
        "|cycle asymmetry|r wert|r verhältnis|min/max|sigma min/sigma max|s min/s max|p min/p max|f min/f max",
    ),
    "cycles": Quantity(
        "cycles",
        "cycles",
        "cycles|cycle|n|nf|n b|life|lives|lifetime|fatigue life|number of cycles|no of cycles|cycle count|cycle number"
        "|cycle no|total cycles|elapsed cycles|load cycles|n cycles|num cycles|endurance|n failure|failure cycles|"
        "{,number of }revolutions{, to failure}|nf {failure,fracture}|"
        + _pairs("cycles|number of cycles|no of cycles|life", "to failure|at failure|to fracture|to rupture|failure")
        + "|lastspielzahl|schwingspielzahl|bruchlastspielzahl|bruchschwingspielzahl|lastspiele|schwingspiele"
        "|lastwechsel|lastwechselzahl|zyklen|zyklus|zyklenzahl|lebensdauer",
        loose="nr",
        in_unit={
            "reversals": "reversals|2nf|2n|reversals to failure|number of reversals|lastumkehrungen",
            "kilocycles": "kilocycles|kcycles|thousands of cycles|thousand cycles|kilocycles to failure",
            "megacycles": "megacycles|mcycles|millions of cycles|million cycles",
        },
    ),
    "runout": Quantity(
        None,
        "runout",
        "runout|runouts|is runout|runout flag|ro|censored|is censored|right censored|suspended|suspension|survived"
        "|not broken|unbroken|not failed|no failure|did not fail|dnf|durchläufer|dl|nicht gebrochen|kein bruch",
    ),
    "failed": Quantity(
        None, "runout", "failed|failure|fail|broken|fracture|fractured|bruch|gebrochen|ausfall|ausgefallen|versagt"
    ),
    "status": Quantity(
        None,
        "runout",
        "status|result|outcome|event|test result|test status|failure status|ergebnis|befund"
        "|censor|cens|censoring|censoring indicator|censor flag|censoring flag|failure/runout|bruch/durchläufer",
    ),
    # As often the material's condition as the test's end.
    "state": Quantity(None, "runout", "state|zustand"),
    "valid": Quantity(
        None,
        "valid",
        "{,is ,test }valid{, test}|validity|include{,d}{, in fit}|use{,d} in {fit,analysis}|gültig{,keit}",
    ),
    "excluded": Quantity(
        None,
        "valid",
        "{,is }{invalid,excluded,outlier}|exclude|discard{,ed}|reject{,ed}|ignore|omit|ungültig|ausreißer",
    ),
    "retest": Quantity(None, "retest", "retest|retested|is retest|reused|hochgesetzt"),
    "comment": Quantity(
        None, "runout", "comment|comments|remark|remarks|note|notes|bemerkung|bemerkungen|kommentar|anmerkung"
    ),
    "count": Quantity(
        "-",
        "count",
        _pairs("specimens|tests|defects|pores|inclusions|particles", "number|count")
        + "|no of specimens|no of defects|no of pores|no of inclusions|no of particles|replicates"
        "|probenanzahl|anzahl proben|porenanzahl|anzahl poren|häufigkeit",
    ),
    "bare_count": Quantity(
        "-", "count", "count|counts|quantity|qty|weight|weights|anzahl", loose="frequency|freq|n|number"
    ),
    "blocks": Quantity(None, "blocks", ""),
    "sqrt_area": Quantity("µm", "size", f"{_SQRT_AREA}|{_pairs(_DEFECT + '|defect size|max', _SQRT_AREA)}"),
    "area": Quantity(
        "µm²", "size", f"projected area|projizierte fläche|{_pairs(_DEFECT, 'area|fläche')}", loose="area|fläche|a"
    ),
    "diameter": Quantity(
        "µm",
        "size",
        f"{_EQUIVALENT}|{_pairs(_DEFECT, 'diameter|dia|durchmesser|equivalent diameter')}",
        loose="diameter|dia|diam|durchmesser|d",
    ),
    "volume": Quantity(
        "µm³", "size", _pairs(_DEFECT, "volume|volumen") + "|volume 3d|object volume", loose="volume|vol|volumen|v"
    ),
    "size": Quantity("µm", "size", _pairs(_DEFECT, "size|größe"), loose="size|größe"),
    "gbf_sqrt_area": Quantity("µm", "gbf", _pairs("gbf|fga|oda", _SQRT_AREA)),
    "depth": Quantity(
        "µm",
        "depth",
        "distance to surface|distance from surface|depth below surface|randabstand|oberflächenabstand",
        loose="{,min ,minimum }edge distance|distance to edge",
    ),
    "location": Quantity(
        None,
        "location",
        _pairs(
            "|defect|crack|failure|fracture|initiation|crack initiation|inclusion|pore", "location|origin|site|position"
        )
        + "|initiation|crack initiation|lage|defektlage|fehlerlage|ort|rissausgang|bruchausgang|rissursprung",
    ),
    "kind": Quantity(None, "kind", _pairs(_DEFECT, "type|kind|nature|class|art|typ") + "|kind"),
    "crack": Quantity(
        "mm",
        "crack",
        "crack length|crack|crack size|crack depth|half crack length|a|length|risslänge|risstiefe|länge"
        "|{a,crack length} {avg,average,mean}|{avg,average,mean} {a,crack length}|mittlere risslänge",
    ),
    "tip_to_tip": Quantity("mm", "crack", "{,crack length ,total crack length ,total length ,risslänge }2a"),
    "delta_k": Quantity(
        "MPa√m",
        "delta_k",
        "delta k|d k|del k|delta k i|d k i|k range|range of k|sif range|delta sif|stress intensity range"
        "|stress intensity factor range|range of stress intensity factor|schwingbreite des spannungsintensitätsfaktors"
        "|zyklischer spannungsintensitätsfaktor|zyklische spannungsintensität",
    ),
    "k_max": Quantity("MPa√m", "delta_k", "k max|k i max|max{,imum} stress intensity{, factor}"),
    "rate": Quantity(
        "m/cycle",
        "rate",
        "da/dn|delta a/delta n|dc/dn|dl/dn|growth rate|crack growth rate|fatigue crack growth rate|fcgr|fcg rate"
        "|crack propagation rate|fatigue crack propagation rate|propagation rate|rate|rissfortschrittsrate"
        "|rissfortschrittsgeschwindigkeit|risswachstumsrate|risswachstumsgeschwindigkeit|rissgeschwindigkeit",
    ),
    "time": Quantity(
        "s",
        "time",
        "time|t|elapsed time|running time|test time|total time|x value|timestamp|date|date time|zeit|zeitstempel|datum",
    ),
    "index": Quantity(
        "-",
        "time",
        "index|i|sample|reading|point|step|no|nr|n|row|cycle|cycles|total cycles|elapsed cycles|punkt|zyklus",
    ),
    "load": Quantity(None, "load", "load|signal|history|last"),
    "peak": Quantity(None, "load", ""),
    "valley": Quantity(None, "load", ""),
    "x": Quantity("µm", "x", "x|position|distance|length|lateral|x position|scan length|weg|messstrecke|länge"),
    "z": Quantity("µm", "z", "z|height|heights|h|profile|z height|elevation|roughness|höhe|profil|profilhöhe", "y"),
}
QUANTITIES = {
    name: replace(own, headers=translated("headers", name, own.headers), loose=translated("loose", name, own.loose))
    for name, own in _OWN.items()
}

# Words of a header that do not change what it names.
FILLERS = frozenset({"nominal", "applied", "axial", "cyclic", "measured", "experimental", "exp", "the"})
# These are passed over only in a table that has no plainer header for the same thing.
QUALIFIERS = {
    "cycles": "completed|achieved|reached|endured|sustained|accumulated|actual|run|test"
    "|to break|at (?:final )?fracture",
    "stress": "actual|bending|rotating|tensile|remote|net|gross|section",
    "size": r"largest|biggest|max(?:imum)?\.?|killer|critical",
    "delta_k": "app|appl",
}
