"""The words of cells, statuses and notes: English and German here, and the rest in ``languages``.

They are spelled as the headers of ``vocabulary`` are.
"""

from fatiguekit.io.notation.languages import translated


def _words(key: str, own: str = "") -> str:
    return translated("words", key, own)


RUNOUT_WORDS = _words(
    "runout",
    "runout|runouts|ro|dnf|did not fail|not failed|no failure|no fail|non failure|unfailed|not broken|unbroken"
    "|no break|no fracture|not fractured|survived|survivor{,s}|survival|suspended|suspension|censored|right censored"
    "|did not break|right|intact|durchläufer|durchgelaufen|dl|kein bruch|ohne bruch|nicht gebrochen",
)
FAILURE_WORDS = _words(
    "failure",
    "failure|failures|failed|fail|f|broken|broke|break|fracture|fractured|rupture|ruptured|uncensored|exact"
    "|bruch|gebrochen|ausfall|ausgefallen|versagt",
)

# These say that a test failed only under a header such as "Result".
DAMAGE_WORDS = "cracked|collapsed|anriss"

# Verdicts on a test, which say how it ended only together with its life.
PASS_WORDS = "pass|passed|p|ok|i o|bestanden|合格"
NO_PASS_WORDS = "fail|failed|f|nok|ng|n i o|nicht bestanden|不合格"

# The words that phrases are made of. In these, "*" stands for any ending.
RUNOUT_PHRASES = _words(
    "phrase",
    "{run,runs,ran} out{,s}|survived|unbroken|unfailed|{,right }censored|durchläufer|durchgelaufen|ungebrochen",
)
BREAKING_WORDS = _words(
    "breaking", "fail*|fractur*|ruptur*|broke{,n}|break*|bruch|gebrochen|ausfall|ausgefallen|versag*"
)
CRACKING_WORDS = _words("cracking", "crack*|damage|{,an}riss{,e}")
STOPPING_WORDS = _words(
    "stopping",
    "stop{,ped}|halted|terminated|aborted|interrupted|discontinued|suspended|still running|infinite life"
    "|{,cycle }{limit,count} reached"
    "|abgebrochen|gestoppt|grenzlastspielzahl|grenzschwingspielzahl",
)
NEGATIONS = _words("negation", "no|not|non|never|without|failed to|kein*|nicht|ohne")
NEGATIONS_AFTER = _words("negation_after", "not {reached,observed,detected}|none")
FIXTURE_WORDS = _words(
    "fixture", "grip*|thread*|clamp*|shoulder|outside|invalid|machine|power|einspann*|gewinde|ungültig"
)
VALID_WORDS = _words("valid", "valid|ok|good|accepted|gültig|i o")
INVALID_WORDS = _words(
    "invalid",
    "invalid|not valid|excluded|discarded|rejected|outlier|nok|ungültig|nicht {gültig,gewertet}|verworfen|ausreißer",
)
HARMLESS_WORDS = _words(
    "harmless",
    "a|at|after|until|up|to|of|the|was|has|been|did|yet|sign{,s}|visible|observed|detected|occurred|reached|still|intact"
    "|test{,s}|specimen{,s}|sample{,s}|cycles|million|bei|nach|bis|zum|probe|versuch|zyklen|lastspiele{,n}|lastwechsel{,n}|lw|mio",
)
RETEST_WORDS = _words(
    "retest", "re test*|re used|re loaded|re run|{second,2nd} {run,test,loading}|hochgesetzt*|wiederverwendet*|erneut"
)
# A remark that holds one of these may mean a run-out, so it is never passed over.
RUNOUT_STEMS = (
    "runout|unbroken|notbr|nobreak|nofail|notfail|nofract|nocrack|surviv|suspend|censor|stopped|aborted|interrupted"
    "|discontinu|durchl|keinbruch|ohnebruch|keinriss|abgebrochen|gestoppt"
)
# Nor are flags under a header that holds one of these.
STATUS_STEMS = f"{RUNOUT_STEMS}|fail|broke|fractur|bruch|gebrochen"
ARROWS = frozenset({"→", "->", "↗"})
RUNOUT_MARKS = frozenset({">", ">=", "≥", "⩾", "+", *ARROWS})

YES_WORDS = _words("yes", "1|true|t|yes|y|wahr|ja|j")
NO_WORDS = _words("no", "0|false|f|no|n|falsch|nein")
# Oui and sí, which say yes only beside an "n".
YES_LETTERS = frozenset({"o", "s"})
TICKS = frozenset({"✓", "✔", "✅", "☑", "√", "🗸", "*", "+", "•", "●"})
# A cross says yes on its own, and no beside a tick.
CROSSES = frozenset({"x", "×", "✗", "✘", "✕", "✖", "❌", "☒"})
EMPTY_BOXES = frozenset({"☐", "□"})

LOCATION_WORDS = {
    "surface": "surface|surf|at surface|free surface|external|oberfläche|oberflächen|außen",
    "subsurface": "subsurface|near surface|oberflächennah|randnah",
    "internal": "internal|interior|inside|inner|bulk|volume|embedded|fish eye|innen|innere|intern|volumen",
}
LOCATION_WORDS = {site: _words(site, own) for site, own in LOCATION_WORDS.items()}
# A header with one of each, such as "Largest pore", may give a defect's size.
DEFECT_STEMS = _words("defect", "defect|defekt|pore|inclusion|einschluss|flaw|particle|sqrt")
SIZE_STEMS = "max|largest|size|length|gross|lange|critical|killer|sqrt"
# Columns by which the pore list of CT software is known.
SHAPE_STEMS = "spheric|sphariz|compactness|kompaktheit|voxel"
DEFECT_NOUNS = (
    "defect|pore|porosity|inclusion|flaw|lof|lack of fusion|facet|oxide|initiation|origin|crack|fehler|einschluss"
)

# What a line above a recording calls its unit.
UNIT_WORDS = _words("unit", "{,y ,physical ,engineering }unit{,s}|einheit")

# A regular expression, since programs print NaN in many ways.
UNMEASURED_PATTERN = r"bad|no[ _-]?data|invalid|void|missing|not measured|\*+|[-+]?nan(\(ind\))?|-?1\.#(qnan|ind)0*"

# What a test machine writes, with the time, above each block of one recording.
BLOCK_STARTS = frozenset({"Data Header:", "Data Acquisition"})

# The label of a row that sums up the ones above it.
SUMMARY_WORDS = _words(
    "summary",
    "mean|average|avg|median|total|totals|subtotal|grand total|sum|count|rms|sd|std|stdev|stddev|std dev|variance|cov"
    "|standard deviation|geomean|min|max|minimum|maximum|mittelwert|mittel|mw|durchschnitt|summe|gesamt|anzahl"
    "|standardabweichung|σ|ø",
)
# These label a result only among numbered rows. Elsewhere they may be a kind of defect, or a regime of growth.
RESULT_WORDS = _words(
    "result",
    "limit|threshold|fit|fitted|predicted|extrapolated|percentile|porosity|basquin|gumbel|paris|range|peak|valley"
    "|dauerfestigkeit|porosität",
)
# A header with one of these words gives a condition of the test: neither its end, nor a defect's size.
CONDITION_WORDS = _words(
    "condition",
    "batch|lot|heat|series|group|operator|date|frequency|freq|temperature|temp|material|alloy|orientation|direction"
    "|plate|position|surface|finish|treatment|machine|rig|lab|level|environment|roughness|ra|rz|rt|rv|rq|sa|sz|sv|sq|thickness|layer|grain|hatch"
    "|charge|serie|gruppe|prüfer|datum|frequenz|temperatur|werkstoff|maschine|horizont|rauheit|schichtdicke",
)
