"""The words by which notes and remarks are judged: English and German here, and the rest in ``languages``.

In these, "*" stands for any ending.
"""

from fatiguekit.io.notation.languages import translated

# Something went wrong, is left to do, or was not measured.
DOUBTS = translated(
    "words",
    "doubt",
    "wrong*|incorrect*|mistake*|mistyp*|mislabel*|typo{,s}|errat*|erroneous*|fault{,y,s}|should {be,read}|actually"
    "|in fact|really|instead|rather than|despite|left over|swapped|too {many,few,high,low}|is unknown"
    "|ignor*|disregard*|omit*|skip*|delet*|reject|discard|exclude|{leave,left} out|do not use|unusable|unreliable"
    "|suspect|suspicious|questionable|doubtful|dubious|meaningless|junk|bogus|garbage|spurious|violat*|exceed{s,ed}"
    "|art{e,i}fact{,s}|spike{,s}|glitch*|dropout{,s}|saturated|clipped|overrange|overflow*|merged|cut off"
    "|slip{ped,page}|loose|came off|unstuck|disconnected|not connected|snapped|accident*|overload*|buckl*|bent"
    "|reset|power {cut,failure,outage}|lower bound|at least"
    "|duplicate{,s,d}|{counted,entered,listed,logged} {once,twice}|the same {pore,defect,specimen,bar}|stands for"
    "|predicted|extrapolat*|interpolated|estimated|guess*|dumm{y,ies}|placeholder{,s}|padding|setpoint{,s}"
    "|uncorrected|uncalibrated|not {real,yet,resumed,restarted}"
    "|not {been ,}{included,applied,corrected,removed,converted,updated,fixed}"
    "|{still,yet,needs,need,has,have} to be|must be|multiply|halve{,d}|double{d, the}|subtract*|offset|superimposed"
    "|inverted|flip*|backwards|sign reversed|reversed sign"
    "|falsch*|fehlerhaft*|messfehler|tippfehler|irrtum*|versehen*|eigentlich|tatsächlich|statt|anstatt|ignorier*"
    "|unbrauchbar|nicht {verwend*,berücksichtig*,enthalten,korrigiert}|noch nicht|fraglich|artefakt*|stör{ung,impuls}*"
    "|übersteuert|überlast*|gerutscht|geknickt|ausgeknickt|doppelt|geschätzt*|extrapoliert*|abziehen|abzuziehen"
    "|multiplizieren|halbier*|vorzeichen*|stromausfall|achtung",
)
OTHER_SIGN = translated(
    "words", "sign", "compression {is ,}positive|positive {is ,in ,}compression|tension {is ,}negative|druck positiv"
)
# A row with one of these for its kind was not measured.
COMPUTED = translated(
    "words",
    "computed",
    "trend*|regression*|fitted|predicted|calculated|computed|{best,curve,basquin,paris} fit|design curve"
    "|ausgleichs*|berechnet*|gerechnet*",
)
# A specimen is whole, or its test goes on.
UNBROKEN = translated("words", "unbroken", "intact|one piece|uncracked|ongoing|in progress|heil|unversehrt|läuft noch")
# "No spikes were found" and "offset already removed" say that all is well.
ALL_IS_WELL = translated(
    "words",
    "well",
    "no|none|nothing|neither|without|free of|already|restarted|resumed|overload {region,zone,area,fracture}|2 offset"
    "|kein*|ohne|bereits|schon",
)

# What a remark may describe without changing its row: a fracture, a defect, a specimen, the paperwork.
DESCRIPTIONS = translated(
    "words",
    "description",
    "fail*|fractur*|ruptur*|broke{,n}|break*|crack*|initiat*|origin*|nucleat*|site{,s}|facet*|fish eye*|striation*"
    "|beach*|ratchet*|shear*|dimple*|ductile|brittle|{trans,inter}granular|cleavage|fretting|corro*|pit{,s,ting}|rust*"
    "|pore{,s}|poro*|void{,s}|inclusion{,s}|defect{,s}|flaw{,s}|lof|fusion|keyhole|gas|shrink*|oxide{,s}|sul{ph,f}ide{,s}"
    "|carbide{,s}|nitride{,s}|alumina|tin|mns|slag|powder|particle{,s}|spatter|dendrit*|cluster*|killer|gbf|fga|oda"
    "|{,sub}surface|internal|interior|inside|edge|corner|cent{er,re,ral}|middle|mid|gauge|gage|fillet|radius|notch*|hole"
    "|weld*|toe|root|haz|metal|top|bottom|left|right|upper|lower|front|back|side|end|contour|skin|core|bulk|near"
    "|round*|spher*|circular*|irregular*|elongated|flat|sharp|smooth|rough*|large*|small*|fine|coarse|branch*|straight"
    "|polish*|machin{ed,ing}|ground|turned|milled|peen*|blast*|etch*|coat*|anodi*|built|cast|forged|hip{,ped}|anneal*"
    "|aged|treated|vertical*|horizontal*|longitudinal|transverse|hardness|yield|strength|diameter|air|salt*"
    "|ok|okay|good|tested|witnessed|frame|meets|criteri*|normal|regular|typical|usual|standard|valid|accepted|clean|nominal|baseline|reference|expected"
    "|see|photo*|picture{,s}|image{,s,d}|img|fig|figure|micrograph{,s}|sem|eds|edx|ct|xct|scan{,s,ned}|fractograph*"
    "|microscop*|optical*|visual*|section{,ed}|log{,book}|report|check{,ed}|verified|confirmed|measured|archived|stored"
    "|sent|first|start*|begin*|day|night|overnight|weekend|morning|repeat|replicate|staircase|step|stable|steady"
    "|{mon,tues,wednes,thurs,fri,satur,sun}day|pilot|spare|supplier|gauged|load cell|thermogra*|recorded|video*"
    "|heating|warm|precrack*|threshold|paris|regime|region|stage|{in,de}creasing|shedding|constant|compliance|dcpd"
    "|last reading|replica|marked|received|stabil*|schwingstreifen|rastlinien"
    "|bruch*|{rest,dauer,schwing,gewalt}bruch*|gebrochen|{,an}riss*|pore{,n}|{,gas,oberflächen}pore{,n}|lunker*"
    "|einschl*|{binde,anbindungs}fehler|fischauge|oberfläche*|innen|rand*|mitte*|mittig|kante|kerb*|naht*|wurzel|rund"
    "|poliert|gedreht|gestrahlt|i o|in ordnung|gültig|unauffällig|siehe|foto*|bild*|rem|geprüft|schliff*",
)

# What a note calls a row, and how it picks one.
ROW_NOUNS = translated(
    "words",
    "row",
    "specimen{,s}|sample{,s}|coupon{,s}|bar{,s}|test{,s}|run{,s}|level{,s}|point{,s}|row{,s}|line{,s}|entr{y,ies}"
    "|value{,s}|reading{,s}|result{,s}|li{fe,ves}|one{,s}|two|three|pore{,s}|defect{,s}|inclusion{,s}|particle{,s}"
    "|feature{,s}|object{,s}|peak{,s}|no|nr|id|probe{,n}|versuch{,e}|{,mess}punkt{,e}|zeile{,n}|{,mess}wert{,e}",
)
ROW_PICKS = translated(
    "words",
    "pick",
    "first|second|third|last|final|top|bottom|largest|biggest|smallest|longest|shortest|highest|lowest"
    "|erste*|letzte*|größte*|kleinste*|längste*|höchste*|niedrigste*",
)

# What a note calls the numbers of any column, and what else they could be than their header says.
NUMBER_NOUNS = translated(
    "words",
    "numbers",
    "values|numbers|figures|entries|readings|column{,s}|signal|output|data|levels|werte|spalte|angaben",
)
MEASURES = translated(
    "words",
    "measure",
    "range{,s}|amplitude{,s}|peak to peak|maxima|maximum|reversals|half cycles|blocks|effective|percent*|per cent"
    "|tenths|normali{s,z}ed|relative|fraction{,s}|increment{,s}|cumulative|log{,arithm,arithms}|diameter{,s}|radi{us,i}"
    "|perimeter{,s}|volume{,s}|sqrt|square root{,s}|pixel{,s}|px|voxels|volt{,s}|mv|per {second,block,minute,hour}"
    "|thousand{,s}|million{,s}|schwingbreite{,n}|{,doppel}amplitude{,n}|oberspannung{,en}"
    "|prozent|durchmesser|tausend",
)
