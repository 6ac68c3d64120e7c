"""The usual words in a list's cells, in English and in the other languages of the headers."""

import re

from tugcast.inputs.tables.words import fold, is_unknown, vocabulary, words_of

KINDS = vocabulary(
    arrival="arr a arrive arriving arrivals in inward inwards inbound inbd incoming berthing "
    "mooring docking eta etb ata atb entrada entradas atracação atracações atraque chegada "
    "chegadas llegada llegadas entrée entrées arrivée arrivées accostage arrivo arrivi ankunft "
    "ankünfte einlaufend eingehend aankomst aankomsten inkomend ankomst ankomster saapuva "
    "приход 进港 靠泊 入港",
    departure="dep d depart departing departures out outward outwards outbound outb outgoing "
    "sail sailing sailings unberthing unberth unmooring undocking etd ets atd ats saída saídas "
    "desatracação desatraque salida salidas zarpe zarpes partida partidas sortie sorties départs "
    "appareillage partenza partenze uscita abfahrt abfahrten abgang auslaufend ausgehend vertrek "
    "uitgaand avgång avgångar afgang lähtevä отход 出港 离泊",
    shift="shifts shifting shiftings shif move movement rem removal removals transfer shift-berth "
    "berth-shift warp warping mudança remoção enmendada cambio-de-muelle déhalage mouvement "
    "spostamento verholen verholung verhalen verhaling förhalning forhaling перешвартовка 移泊",
)
SIDES = vocabulary(
    port="p ps pt pst portside port-side-to left bb bombordo babor bâbord backbord bakboord babord",
    starboard="s sb ss sst stb stbd starboard-side starboard-side-to right be boreste estibordo "
    "estribor tribord dritta steuerbord stuurboord styrbord",
)
SHIP_TYPES = vocabulary(
    container="containers cont boxship cellular fully-cellular-container feeder containership "
    "portacontenedores porta-contentores porta-contêineres conteneurs portacontainer "
    "containerschiff containerschip",
    car_carrier="car cars carc vehicle vehicles pcc pctc pure-car pure-car-truck roro roro-cargo "
    "roulier autotransporter",
    cruise="passenger pass cruise-liner passenger-cruise crucero cruzeiro paquebot crociera "
    "kreuzfahrtschiff cruiseschip",
    ferry="fery ropax roro-passenger passenger-roro passenger-roro-cargo car-ferry passenger-ferry "
    "fähre veerboot traghetto",
    general_cargo="gcgo general gen-cargo gc multipurpose mpp reefer coaster breakbulk heavy-lift "
    "carga-general carga-geral stückgut",
    tanker="tank oil crude crude-oil product products oil-products chemical oil-chemical "
    "chemical-products chemical-oil-products vlcc suezmax aframax petrolero petroleiro pétrolier "
    "petroliera quimiquero",
    bulker="bulk dry-bulk ore capesize granelero graneleiro vraquier massengutfrachter",
    lng_membrane="membrane membrane-lng",
    # Of the two, this catches more wind.
    lng_spherical="moss lng-moss spherical spherical-lng lng lngc lpg gas lgtk liquefied-gas "
    "gasero gaseiro metanero méthanier gastanker",
)
# The first digit of an AIS type code. A 7 is any dry cargo, from coal to cars.
_AIS_TYPES = {"6": "cruise", "8": "tanker"}
# In a longer description these words are too loose to name a type.
_LOOSE = {"general", "pass", "cont", "tank", "product", "products", "oil", "feeder", "coaster"}

ANSWERS = vocabulary(
    yes="y true x 1 sim sí oui ja j evet",
    no="n false 0 none nil não non nein nee nej nei ei not-required",
)
_VOCABULARIES = {
    "kind": KINDS,
    "side": SIDES,
    "direction": SIDES | vocabulary(port="anticlockwise ccw", starboard="clockwise cw"),
    "loading": vocabulary(
        loaded="laden full cargado carregado chargé beladen geladen",
        ballast="in-ballast light empty lastre lastro lest",
    ),
}
CANCELLED = set(
    vocabulary(
        cancelled="canc cancel canceled cxl cnl cnx omitted void withdrawn deleted cancelado "
        "cancelada anulado anulada annulé annulée annullato storniert abgesagt geannuleerd "
        "vervallen inställd avlyst aflyst peruttu iptal 取消"
    )
)
_NOT_YET_CANCELLED = re.compile(
    r"\?|tug|pilot|\b(if|unless|not|no)\b|re-?instat|re-?book|request|pending|possibl|now",
    re.IGNORECASE,
)
_SEA = re.compile(
    r"(at |open |the |alto )?(sea|mar|mer|mare|see|zee|barra|pilot|pilot station|pbg|p s|opl)"
    r"|(at |outer |inner )?anchor( area)?( \w{1,2})?"
)
_ANCHORAGE = {
    *("anchorage", "roads", "roadstead", "fondeo", "fondeadero", "fundeadouro", "fundeio"),
    *("mouillage", "rade", "rada", "reede", "rede", "ankerplaats"),
}
BERTH_WORDS = {
    *("berth", "quay", "wharf", "jetty", "pier", "dock", "docks", "terminal", "dolphin", "buoy"),
    *("berco", "cais", "muelle", "quai", "poste", "banchina", "liegeplatz", "ligplaats", "kade"),
}


def meaning(field: str, text: str) -> str:
    """Tugcast's word for a cell of this field, or the text itself if there is none."""
    if field == "type":
        return _ship_type(text) or text
    return _VOCABULARIES.get(field, {}).get(fold(text), text)


def _ship_type(text: str) -> str | None:
    word = fold(text)
    if code := re.fullmatch(r"(\d)\d(?:[.,]0)?", text):
        return _AIS_TYPES.get(code[1])
    if known := SHIP_TYPES.get(word) or SHIP_TYPES.get(
        re.sub("(carrier|ship|vessel|tanker)s?$", "", word)
    ):
        return known
    words = words_of(re.sub(r"\bro\W?ro\b", "roro", text, flags=re.IGNORECASE))
    named = {SHIP_TYPES[each] for each in words if each in SHIP_TYPES and each not in _LOOSE}
    named |= {"general_cargo"} if "generalcargo" in word else set()
    if "lng_spherical" in named and named <= {"lng_spherical", "lng_membrane", "tanker"}:
        return "lng_membrane" if "lng_membrane" in named else "lng_spherical"
    # A ship that is described as two types is taken as the worst of all.
    return named.pop() if len(named) == 1 else None


def names_another_type(text: str) -> bool:
    """Whether a type that is not understood still says something, as 'Cargo' or a code does not."""
    vague = is_unknown(text) or re.match(r"\d|code|cargo|other|carga|drycargo", fold(text))
    return not vague and _ship_type(text) is None


def is_cancelled(status: str) -> bool:
    """Whether a status says that the movement is off, with or without a reason."""
    words = words_of(status)
    if fold(status) in CANCELLED:
        return "?" not in status
    return (
        bool(words) and words[0] in CANCELLED - {"cancel"} and not _NOT_YET_CANCELLED.search(status)
    )


def is_at_sea(place: str) -> bool:
    """Whether a place is the sea or an anchorage, which 'Anchor Wharf' is not."""
    words = words_of(place)
    is_anchorage = _ANCHORAGE.intersection(words) and not BERTH_WORDS.intersection(words)
    return bool(is_anchorage or _SEA.fullmatch(" ".join(words)))


def says_yes(text: str | None) -> bool:
    """Say whether a cell asks for care, which anything but a blank or a no is taken to do."""
    return not is_unknown(text or "") and ANSWERS.get(fold(text or "")) != "no"
