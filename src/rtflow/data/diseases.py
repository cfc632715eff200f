"""Published generation times. Most studies measured the serial interval, which stands in for it."""

from typing import NamedTuple

from rtflow.core.errors import InputError


class Disease(NamedTuple):
    """`mean` and `sd` are in days."""

    label: str
    mean: float
    sd: float
    study: str
    doi: str
    kind: str = "serial interval"

    @property
    def source(self) -> str:
        return f"the {self.kind} of {self.label} in {self.study} (doi:{self.doi})"


DISEASES = {
    "chikungunya": Disease("chikungunya", 14, 6.2, "Salje et al. 2015", "10.1093/infdis/jiv470", "generation time"),
    "cholera": Disease("cholera", 3.7, 2.4, "Phelps et al. 2018", "10.1093/infdis/jix602"),
    "covid-19": Disease("COVID-19 (2020)", 4.7, 2.9, "Nishiura et al. 2020", "10.1016/j.ijid.2020.02.060"),
    "ebola": Disease("Ebola", 14.2, 9.6, "WHO Ebola Response Team 2015", "10.1056/NEJMc1414992"),
    "h1n1pdm09": Disease("influenza A(H1N1)pdm09", 2.51, 1.55, "Ghani et al. 2009", "10.1371/currents.RRN1130"),
    "influenza": Disease(
        "seasonal influenza", 3.2, 2.1, "Chan et al. 2025", "10.1016/j.epidem.2025.100815", "generation time"
    ),
    "marburg": Disease("Marburg", 9, 5.4, "Ajelli and Merler 2012", "10.1371/journal.pone.0050948", "generation time"),
    "measles": Disease("measles", 11.9, 2.6, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "mers": Disease("MERS", 12.6, 2.8, "Cowling et al. 2015", "10.2807/1560-7917.es2015.20.25.21163"),
    "mpox": Disease("mpox (2022)", 8.5, 5, "Madewell et al. 2022", "10.1101/2022.10.26.22281516"),
    "mpox clade i": Disease(
        "mpox clade I", 17.2, 9, "Marziano et al. 2024", "10.3201/eid3010.240665", "generation time"
    ),
    "mumps": Disease("mumps", 18, 3.5, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "norovirus": Disease("norovirus", 3.6, 2, "Heijne et al. 2009", "10.3201/eid1501.080299"),
    "omicron": Disease("COVID-19 (Omicron)", 3.5, 2.4, "Backer et al. 2022", "10.2807/1560-7917.ES.2022.27.6.2200042"),
    "pertussis": Disease("pertussis", 22.8, 6.5, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "rsv": Disease("RSV", 7.5, 2.1, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "rubella": Disease("rubella", 18.3, 2, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "sars": Disease("SARS (2003)", 8.4, 3.8, "Lipsitch et al. 2003", "10.1126/science.1086616"),
    "varicella": Disease("varicella", 14.1, 2.4, "Vink et al. 2014", "10.1093/aje/kwu209"),
    "zika": Disease("Zika", 17.5, 4.9, "Riou et al. 2018", "10.1371/journal.pntd.0006526", "generation time"),
}


def named(name: str) -> Disease:
    """By its short name or its label, in any letter case."""
    for short, disease in DISEASES.items():
        if str(name).strip().casefold() in (short, disease.label.casefold()):
            return disease
    raise InputError(
        f"--disease: rtflow has no generation time for {name!r}. Choose from {', '.join(DISEASES)}, "
        "or give your own with --generation-time MEAN,SD."
    )
