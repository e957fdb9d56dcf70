"""Which event types are earthquakes. An event is left out only if its type says what else it is."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Family = Literal["earthquake", "induced", "volcanic", "unknown", "other"]
"""`unknown` is a word that none of the rules knows, and `other` is anything that is no earthquake."""

UNREADABLE = "unreadable"
_MAX_LENGTH = 64
_FOLDED = str.maketrans({"ı": "i", "ß": "ss", "ø": "o", "æ": "ae", "ł": "l", "đ": "d", "º": " ", "þ": "th"})

# The ISC's codes start with known, suspected, felt or damaging. The others are Californian.
_CODES = {
    **dict.fromkeys(("eq", "ke", "se", "fe", "de", "le", "re", "ts", "uk"), "earthquake"),
    **dict.fromkeys(("not reported", "earthquakes", "quake", "tectonic"), "earthquake"),
    **dict.fromkeys(("ki", "si", "fi", "di"), "induced or triggered event"),
    **dict.fromkeys(("kw", "sw"), "reservoir loading"),
    **dict.fromkeys(("kk", "sk"), "fluid injection"),
    **dict.fromkeys(("kq", "sq"), "fluid extraction"),
    **dict.fromkeys(("qb", "quarryblast"), "quarry blast"),
    **dict.fromkeys(("km", "sm"), "mining explosion"),
    **dict.fromkeys(("kh", "sh"), "chemical explosion"),
    **dict.fromkeys(("kx", "sx"), "experimental explosion"),
    **dict.fromkeys(("kn", "nt"), "nuclear explosion"),
    **dict.fromkeys(("kr", "sr"), "rock burst"),
    **dict.fromkeys(("ex", "exp", "expl", "kd", "kf", "kg", "kj"), "explosion"),
    **dict.fromkeys(("kc", "bc"), "collapse"),
    **dict.fromkeys(("ls", "kl"), "landslide"),
    "sn": "sonic boom",
    "lp": "long period event",
    "ot": "other event",
    "st": "subnet trigger",
    "vt": "volcano-tectonic",
}
_MAGNITUDE_SCALE = re.compile(r"m([bcdjlsw][a-z0-9() ]{0,5})?")

# Stems between spaces, where a dot stands for a space or a hyphen. The first family to match wins, so an
# ice quake is no earthquake. English follows QuakeML 1.2 and SeisComP.
_STEMS: dict[Family, str] = {
    "other": r"""
        explo blast quarry detonat nuclear \bshot\b road.?cut collapse rock.?burst rock.?fall slide avalanche
        crash sonic acoustic thunder atmospher meteor ice.?quake frost.?quake glacial calving erupt lahar
        pyroclast (volcanic|harmonic|tectonic).tremor tremor.pulse long.?period low.?frequency hybrid
        anthropogenic man.?made artificial rocket artillery bomb aircraft noise subnet false fake duplicate
        not.existing not.locatable \b(not|non|no).(an.)?(earthquake|tectonic|seismic) ^other(.event)?$ ^test
        spreng steinbruch bergsturz felssturz erdrutsch lawine einsturz uberschall gebirgsschlag
        carriere \btirs?\b eboulement glissement effondrement coup.de.terrain
        voladura tronadura cantera deslizamiento derrumbe desmonte pedreira detonacao
        esplosi scoppio \bcava\b \bfrana\b eruzion ontploffing sprang rajaytys wybuch odstrel
        patlat patlama ocagi ledakan longsor взрыв обвал горныи.удар εκρηξ
        発破 爆発 爆破 爆炸 噴火 低周波 人工 塌陷 核试验 非天然 발파 폭발 인공
    """,
    "induced": r"""
        induc induz induit indott geinduceerd trigger reservoir injection extraction fracking geothermal
        mining \bmine\b техноген наведен 誘発 诱发 誘發 矿震 유발
    """,
    "volcanic": "volcan vulcan vulkan volkan вулкан ηφαιστ 火山 화산",
    "earthquake": r"""
        quake tectoni tektoni tettoni seism sism terremot temblor tremblement tremor beben beving skjaelv
        skjelv skalv jaristys deprem gempa cutremur potres trzesienie землетряс σεισμ 地震 지진 زلزل
        shock ^(local|regional|distant|felt)\b
    """,
}


def folded(text: str) -> str:
    """Lower case without accents, for comparing words in any script."""
    decomposed = unicodedata.normalize("NFKD", text.lower().translate(_FOLDED)).lower()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=512)
def type_named(text: str) -> str:
    """An agency's word or code as `Event.kind` holds it."""
    words = unicodedata.normalize("NFKC", text[:1000]).lower().replace("_", " ").split()
    kind = " ".join(words).rstrip(".")[:_MAX_LENGTH]
    if not kind.isprintable():
        kind = "".join(filter(str.isprintable, kind)).strip()
        if family_of(_CODES.get(kind, kind)) == "unknown":
            return UNREADABLE
    # Some tables head the magnitude scale "type".
    return "earthquake" if not kind or _MAGNITUDE_SCALE.fullmatch(kind) else _CODES.get(kind, kind)


@lru_cache(maxsize=512)
def family_of(kind: str) -> Family:
    """The family that an agency's word for an event type belongs to."""
    if kind == "earthquake":
        return "earthquake"
    plain = folded(kind)
    return next((name for name, stems in _STEMS.items() if _pattern(stems).search(plain)), "unknown")


def is_cut_short(kind: str) -> bool:
    """Whether a type is the start of a usual one, as at the end of a reply that broke off."""
    usual = {*_CODES.values(), "not existing", "duplicate", "ice quake", "anthropogenic event"}
    return family_of(kind) == "unknown" and any(whole.startswith(kind) for whole in usual)


@lru_cache
def _pattern(stems: str) -> re.Pattern[str]:
    return re.compile("|".join(folded(stems).split()))


@dataclass(frozen=True)
class EventTypes:
    """A region's exceptions to the rule. Each is a type, or the family `induced`, `volcanic` or `unknown`."""

    included: frozenset[str] = frozenset()
    excluded: frozenset[str] = frozenset()

    def counts(self, kind: str) -> bool:
        """Whether events of this type belong in the catalogue. A type outranks its family."""
        if kind in self.included or kind in self.excluded:
            return kind in self.included
        family = family_of(kind)
        return family != "other" and family not in self.excluded


EARTHQUAKES = EventTypes()
"""Tectonic, induced and volcanic earthquakes, and events whose type says nothing."""
