"""Signs, in any column, that a thruster or a tug cannot be counted on. Doubt counts against it."""

import re

from tugcast.inputs.tables.words import fold, is_unknown, vocabulary, words_of
from tugcast.port.lists.words import ANSWERS

# These are searched for in folded words that are joined by single spaces.
_THRUSTER = re.compile(
    r"thrust|\bthr\b|\bb ?t\b|\bb thr|helice (de )?(proa|popa)|propulseur|propulsor|strahl"
    r"|(boeg|hek)schroef|elica di (prua|manovra)|bogpropell|baugpropell"
)
_BOW = re.compile(r"bow|\bb ?t\b|\bb thr|fwd|forward|fore|proa|prua|etrave|bug|boeg|bog|baug")
_STERN = re.compile(r"stern|\baft|popa|poppa|poupe|arriere|heck|hek")
_DEAD_SHIP = re.compile(r"dead ?(ship|tow)|cold move|black ?out|no power")
_ENGINE = re.compile(r"\bengines?\b|\bm e\b|propulsion|\bmotor principal|hauptmaschine|hoofdmotor")
_BROKEN = re.compile(
    r"\b(u s|oos|ooo|o o [os]|inop\w*|not|non|no|nao|sin|sem|nicht|niet|without|out|off|down|hs)\b"
    r"|defe[ck]t|fault|fail|broke|unserv|unavail|damag|repair|reduc|limit|avari|averi|panne|kapot"
)
_SOUND = re.compile(
    r"\b(ok|okay|good|working|works|operational|operative|operativ[oa]|available|serviceable"
    r"|fitted|tested|yes|fine|in order|bueno|bom)\b"
)
_TUG_OUT = re.compile(
    r"out of (service|order|action|commission|use|class|port)|\b(u s|oos|ooo|sold|scrapped)\b"
    r"|not (yet )?(avail|in service|in use|operat|manned|crewed|deliver)|unavail|unserv|inop"
    r"|inactiv"
    r"|la(id|y) ?up|dry ?dock|docking|\bin (the )?(dock|yard)|shipyard|repair|mainten|refit"
    r"|overhaul"
    r"|off ?hire|broke|breakdown|defe[ck]t|damag|fail|no crew|unmanned|uncrewed|on charter"
    r"|chartered"
    r" (out|to)|\baway\b|under construction|on order|decommission|withdrawn|retired|cold stack"
    r"|fuera de servicio|fora de (servico|operacao)|hors service|fuori servizio|ausser (dienst"
    r"|betrieb)"
    r"|buiten dienst|indispon|no disponible|nicht verfugbar|niet beschikbaar|\bdique|varad|docagem"
    r"|manuten|manteni|repara|averi|avari|panne|carenage|werft|onderhoud|opgelegd|aufgelegt"
)
# 'Next dry dock' and 'Last overhaul' date something that is not now.
_ANOTHER_TIME = re.compile(r"\b(next|last|due|previous|completed|proxim[oa]|ultim[oa])\b")
_AVAILABILITY = re.compile(r"status|avail|in service|operational|active|crewed|manned|dispon")
TUG_STATES = vocabulary(
    available="in-service active operational ok yes y true 1 ready working on-duty standby on-hire "
    "in-operation disponible disponível operativo operativa operacional en-servicio em-operação "
    "en-service in-servizio verfügbar einsatzbereit in-betrieb beschikbaar in-dienst activo ativo "
    "sim sí oui ja",
    out="no n false 0 não non nein nee",
)


def _plain(text: str) -> str:
    return " ".join(words_of(text[:1000]))


def _ends(text: str) -> str:
    bow, stern = _BOW.search(text), _STERN.search(text)
    return "both" if bool(bow) == bool(stern) else "bow" if bow else "stern"


def thrusters_out(header: str, text: str) -> str | None:
    """The thrusters that a cell puts in doubt: 'bow', 'stern', 'both' or None."""
    title, said = _plain(header), _plain(text)
    if _DEAD_SHIP.search(said) or (_DEAD_SHIP.search(title) and ANSWERS.get(fold(text)) == "yes"):
        return "both"
    is_sound = _SOUND.search(said) and not _BROKEN.search(said) and not re.search(r"\d ?%", text)
    if not _THRUSTER.search(title):
        # BT is also a berth or a prefix, so alone it needs a word of trouble.
        named = _THRUSTER.search(said)
        is_doubted = named and (_BROKEN.search(said) or ("thrust" in said and not is_sound))
        return _ends(said) if is_doubted else None
    if is_unknown(text):
        return None
    if _BROKEN.search(title.replace("no of", "")):  # 'Thruster defect'
        is_fine = ANSWERS.get(fold(text)) == "no" or fold(text) == "ok"
    else:
        is_rating = (
            re.fullmatch(r"[1-9][\d x]*(kw|hp|bhp|cv|ps|t)?", said) and "%" not in text + header
        )
        is_fine = bool(is_sound or is_rating or ANSWERS.get(fold(text)) == "yes")
    return None if is_fine else _ends(f"{title} {said}")


def is_engine_out(header: str, text: str) -> bool:
    """Say whether a cell tells of a dead ship, or of a main engine that cannot be counted on."""
    title, said = _plain(header), _plain(text)
    is_yes = ANSWERS.get(fold(text)) == "yes"
    if _DEAD_SHIP.search(said) or (_DEAD_SHIP.search(title) and is_yes):
        return True
    if _ENGINE.search(title) and _BROKEN.search(title.replace("no of", "")):  # 'Engine defect'
        return is_yes
    if _ENGINE.search(title):
        return bool(_BROKEN.search(said)) and ANSWERS.get(fold(text)) is None
    return any(
        _ENGINE.search(p) and _BROKEN.search(p) for p in map(_plain, re.split("[,;.]", text))
    )


def all_thrusters_out(text: str) -> str:
    """The one word for a cell of thrusters that are out, which may hold several: 'bow / both'."""
    parts = [part for part in text.split(" / ") if ANSWERS.get(fold(part)) != "no"]
    ends = {_ends(_plain(part)) for part in parts if not is_unknown(part) and fold(part) != "ok"}
    return "none" if not ends else ends.pop() if len(ends) == 1 else "both"


def says_tug_is_out(text: str) -> bool:
    """Whether a status, remark or heading has words such as 'laid up' or 'dry dock'."""
    return bool(_TUG_OUT.search(_plain(text)))


def puts_tug_out(header: str, text: str) -> bool:
    """Whether a cell, in a column of the tug list that is not otherwise used, puts its tug out."""
    title = _plain(header)
    if is_unknown(text) or _ANOTHER_TIME.search(title) or re.search("built|builder|yard", title):
        return False
    if says_tug_is_out(header):
        return ANSWERS.get(fold(text)) != "no"
    if _AVAILABILITY.search(title) and not re.search("since|year", title):
        return TUG_STATES.get(fold(text)) != "available"
    return says_tug_is_out(text) and not _ANOTHER_TIME.search(_plain(text)[:12])
