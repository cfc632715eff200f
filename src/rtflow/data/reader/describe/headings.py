"""What headings usually mean, in the main European languages. Patterns match a heading's `words`."""

import re
import unicodedata


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return re.sub("[‐‑–—−]", "-", unicodedata.normalize("NFC", letters).casefold())


def words(heading: str) -> str:
    """A heading as lower-case words: "AnzahlFälle_7" is "anzahl falle 7"."""
    spaced = re.sub(r"(?<=[a-zß])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+|%", plain(spaced)))


def _any(*stems: str) -> re.Pattern[str]:
    """A stem matches at the start of a word. One that ends in a space must be the whole word."""
    return re.compile("|".join(rf"\b{stem.strip()}" + (r"\b" if stem.endswith(" ") else "") for stem in stems))


def either(*patterns: re.Pattern[str] | str) -> re.Pattern[str]:
    return re.compile("|".join(each if isinstance(each, str) else each.pattern for each in patterns))


# Dates
AS_OF = re.compile(r"^as ?of( date)?$")
PUBLISHED = _any("publi", "updat", "version", "versao", "generated", "extract", "download", "release", "datenstand")
PLAIN_DATE = re.compile(r"^(date|dates|datum|fecha|data|day)$")
EVENT = _any("onset", "symptom", "event", "reference", "specimen")
PERIOD_START = _any(
    r"\w*start", "sdate ", "begin", "commenc", "week of ", "w c ", "from ", "von ", "debut", "ini ", "inicio"
)
PERIOD_END = _any("end", "edate ", "w e ", "to ", "bis ", "fin ")
YEAR = re.compile(r"^(iso |mmwr |epi )?(year|yr|jahr|meldejahr|annee|ano|anno|jaar|ar)$|\b(iso|mmwr|epi) ?year$")
WEEK = either(
    "week|woche|semaine|semana|settimana|vecka|viikko|tydzien|tyden|hafta|minggu|недел|周|週",
    _any("kw ", "wk ", "uke ", "uge ", "주 ", "주차 "),
    "^(se|ew)$",
)
MONTH, DAY = re.compile(r"^(month|monat|mois|mes|mese|maand|manad)$"), re.compile(r"^(day|tag|jour|dia)$")

# Counts
CASES = _any(
    "case", "count ", "counts ", r"(?!rain|snow)\w*fall(e|zahl)? ", r"\w*faelle", "confirm", "positi", "infect",
    r"\w*infektion", "incidence ", "caso", "cas ", "casi ", r"\w*erkrank", "notif", "gevallen", "onsets ", "contagi",
    "detections ", "diagnoses ",
)  # fmt: skip
NEW = _any("new ", "nuovi ", "nuevos ", "nouveaux ")
# Words that may head a count, or something else, or only a part of the count.
VAGUE = either(NEW, _any(
    "n ", "i ", "inc ", "value", "num ", "number", "anzahl", "antal", "aantal", "reported ", "total ", "freq",
    "local", "import", "probable", "suspect",
))  # fmt: skip
COUNT_WORDS = either(CASES, VAGUE)
DISEASES = _any(
    "covid", "sars", "flu ", "influenza", "ili ", "rsv ", "measles", "dengue", "cholera", "ebola", "mpox", "malaria",
    "norovirus", "pertussis", "mumps", "zika", "chikungunya", "hepatitis", "tuberculosis",
)  # fmt: skip
OTHER_OUTCOMES = _any(
    "death", "dead ", "deceas", "fatal", "recover", "resolved", "hosp", "admiss", "icu ", "vacc", "active", "tot ",
    "tode", "verstorb", "gestorb", "geheilt", "genesen", "deces", "muert", "fallec", "obito", "avlid", "intensiv",
    "ricover", "ospedal", "isolament", "guarit", "decedut", "defunc",
)  # fmt: skip
TESTS = _any(
    "tests? ", "tested", "testing", "testungen", "teste", "(specimen|sample)(?!.* date)", "tampon", "pruebas", "proben"
)
# Those among whom cases were looked for, and those who looked.
DENOMINATORS = either(
    TESTS, _any("spec ", "negat", "(total|all|num) (patients|visits|consult)", "denominator", "provider", "sites ")
)
POSITIVE_TESTS = either(
    r"^(new |total |number |people )?(test\w* positives?$|positive (test|specimen|sample))", "positive tests$"
)
_SITES = "hosp|site|facilit|provider|lab|clinic|practice"
COVERAGE = re.compile(
    rf"coverage|completeness|({_SITES})\w* ?(that )?report|reporting ({_SITES})|^(nr|n|num|number) reporting"
)
RESULT = _any("posit", "negat", "pos ", "neg ", "pending", "id ")
PLAIN_COUNT = re.compile(r"^(new |daily )?(cases?|counts?|confirmed|casos|cas|casi|fae?lle|gevallen)$")
RUNNING_TOTAL = _any("cum", "kum", "acum", "accum", "running", "to date", "sum ", "summe")
WHOLE = _any("total", "all ", "gesamt", "insgesamt", "overall")

# Numbers that are worked out from counts, or that were never counts
PER_PERSON = _any(r"100 ?(k|000)", "(inc|incidence|per|pro) 100", "inzidenz", "incidencia", "per (capita|million)")
UNITS = {  # The first that matches is taken.
    "concentration": _any("viral load", "viruslast", "concentration", "conc ", "copies ", "gc (per )?m?l "),
    "percent": either("%", _any("pct", "percent", "perc ", "prozent", "positivity")),
    "proportion": _any("proportion", "prop ", "share ", "anteil", "fraction"),
    "rate": either(PER_PERSON, _any("rates? ", r"per (?!day|week|month|dag)\w", "ratio ", "taux ", "tasa ", "taxa ")),
}
RATES = either(*UNITS.values(), _any("avg", "average", "mean ", "smooth", r"ma \d"))
ROLLING = _any("rolling", "moving", r"(7|14|28|seven|sieben) ?(d|days?|tage?|jours|dias) ", "(cases?|sum) (7|14)$")
WEEKLY = re.compile(r"\bweekly\b")
BOUNDS = either(r"\w (lo|low|lower|hi|high|up|upper|min|max)( \d+)?$|^(lower|upper|min|max)$", _any(
    "bound ", "limit ", "schranke ", r"(ci|ic|pi) \w", r"(?<= )ci$",
))  # fmt: skip
DERIVED = either(RATES, ROLLING, BOUNDS)
OWN_RATES = re.compile(r"^(weekly |daily |incidence |crude )?rate$")  # of a count, and not of a sample
SAMPLE_SIZE = _any("n ", "num ", "number", "total ", "anzahl", "antal", "aantal")
NOT_CASES = either(OTHER_OUTCOMES, DENOMINATORS, DERIVED)
MEASURE = either(COUNT_WORDS, RUNNING_TOTAL, NOT_CASES)

# Labels
TIME = _any("year", "months? ", "month(num|no)", "day ", r"\w*week\w*$", r"\w*woche$", "jahr")
LABELS = either(TIME, _any(
    "id ", "code", "fips", "lat ", "latitude", "long( dd| deg| wgs|$)", "lon ", "longitude", "pop ",
    "pop(ula|siz|est|tot)", "einwohner", "index", "unnamed", "age ", "alter ", "zip", "uid ",
    "row ", "no ", "nr ", "objectid", "fid ", "indicator$",
))  # fmt: skip
REGION = _any(
    "region", "countr", "state", "provinc", "county", "district", "location", "area", "place", "city", "nation",
    "territor", "entity", "jurisdiction", "geo", "land ", r"\w*land$", r"\w*kreis", "kanton", "canton", "pays ",
    "pais ", "departement", "dep ", "municip", "gemeente", "kommun", "estado", "fips", "borough", "prefecture",
    "site ", "nuts", "reg$", "health zone", "uf ", r"adm(in)? \d",
)  # fmt: skip
A_COUNTRY = re.compile(r"(?<!^)(?<!^bundes)land$")  # Finland is a place, and no kind of region.
WHAT_IS_MEASURED = _any("indicator", "indicateur", "indikator", "measure", "metric", "escala ", "target$", "signal$")
PATHOGEN = _any("pathogen", "disease", "virus ", "erreger", "krankheit")
STRATA = _any("age", "alter", "sex", "gender", "geschlecht", "variant", "status", "type ", "indicator", "variable")
CODE = _any("id ", "code", "fips", "iso", "abbr")
PERSON = re.compile(r"^((case|patient|person|record) ?)(id|no|nr|number)$")
TOTAL = re.compile(r"^((grand )?total[ste]?|totaal|all( .*)?|alle|sum|summe|(ins)?gesamt|overall|both|todos|tous)$")
_SAYS_NOTHING = re.compile(
    r"\b(counts?|n|inc|values?|obs|observations?|(num|number)( of)?|total|cum|cumulative|new|daily|weekly|column \d+)\b"
)


def is_only_a_measure(text: str) -> bool:
    """Whether all the words say what is measured, and so name no place: "new deaths", but not "New York"."""
    rest = re.sub(rf"(?:{MEASURE.pattern})\w*", " ", text)
    return rest != text and all(word.isdigit() or word in ("of", "per", "daily", "weekly") for word in rest.split())


def noun(text: str) -> str:
    """What a heading's words say was counted, such as "flu admissions". Empty if they name nothing."""
    rest = " ".join(_SAYS_NOTHING.sub("", text).split())
    return rest if either(CASES, DISEASES, OTHER_OUTCOMES, r"\w\w[^\Wsu]s\b").search(rest) else ""


def subject(text: str) -> list[str]:
    """The words that say whose tests or counts they are: "flu" in "total flu tests"."""
    return [word for word in _SAYS_NOTHING.sub("", text).split() if not TESTS.search(word)]
