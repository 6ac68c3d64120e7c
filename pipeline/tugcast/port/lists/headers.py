"""The usual headers of each list, in order of preference. Other languages follow the bar."""

from tugcast.inputs.tables.time_words import CLOCKS, DATES, MOMENTS, STAMPS

_SHIP_NAME = (
    "navio embarcacao nome-do-navio buque barco nombre-del-buque nave nome-nave navire "
    "nom-du-navire schiff schiffsname schip scheepsnaam fartyg skip skib alus laiva statek gemi "
    "gemi-adi kapal nama-kapal судно 船名 선명"
)
_NAME = "nome nombre nom naam namn navn nimi nazwa"
_STATUS = "situacao estado situacion etat statut stato zustand toestand tila durum 状态"
_SHIP = {
    "imo": "imo-number imo-no imo-nr lloyds-id lloyds-no lloyds-number lrn vessel-imo ship-imo "
    "vessel-imo-number | omi numero-imo no-imo n-imo imo-nummer",
    "type": "ship-type vessel-type type-of-vessel type-of-ship ais-type ais-ship-type | tipo "
    "tipo-de-navio tipo-de-buque tipo-buque tipo-nave type-de-navire typ schiffstyp scheepstype "
    "fartygstyp skipstype 船型",
    "loa_m": "length length-overall overall-length ship-length vessel-length vessel-loa ship-loa "
    "length-oa | eslora eslora-total comprimento longueur lht lunghezza lft länge laenge lüa "
    "lengte längd lengde længde pituus długość boy длина 全長",
    "beam_m": "breadth width breadth-moulded breadth-extreme extreme-breadth vessel-beam | manga "
    "boca largura largeur larghezza breite breedte bredd bredde leveys szerokość ширина 船宽",
    "draft_m": "draught max-draft max-draught deepest-draft deepest-draught maximum-draft "
    "maximum-draught draft-max draught-max deep-draft actual-draft actual-draught vessel-draft "
    "vessel-draught drafts draughts draft-f/a draught-f/a dft | calado calado-máximo calado-max "
    "calados tirant-d'eau te pescaggio tiefgang tfg diepgang djupgående dypgang dybgang syväys "
    "zanurzenie осадка 吃水 喫水",
}


def _timed(field: str, english: str, others: str = "") -> dict[str, str]:
    def spelt(words: str, *forms: str) -> str:
        return " ".join(form.format(word) for word in words.split() for form in forms)

    times = spelt(english, "{}", "{}-time", "{}-date-time", "time-of-{}")
    hours = spelt(
        others, "{}", "hora-{}", "hora-de-{}", "{}-hora", "heure-{}", "{}-zeit", "{}szeit"
    )
    days = spelt(others, "data-{}", "data-de-{}", "fecha-{}", "fecha-de-{}", "{}-fecha", "date-{}")
    return {
        f"{field}_time": f"{times} | {hours}",
        f"{field}_date": f"{spelt(english, '{}-date', 'date-of-{}')} | {days}",
    }


def _drafts(words: str, others: str) -> str:
    def spelt(names: str, qualifiers: str) -> str:
        return " ".join(f"{q}-{n} {n}-{q}" for q in qualifiers.split() for n in names.split())

    return f"{spelt('draft draught', words)} | {spelt('calado tiefgang diepgang te', others)}"


BOOKINGS = _SHIP | {
    "id": "booking-id movement-id job-id job-no job-number booking booking-no booking-ref",
    "call_id": "visit-id visit port-call-id call-no visit-ref",
    "voyage": "in-voyage ib-voyage inbound-voyage voyage-no voyage-number voy | viagem viaje",
    "vessel": "vessel-name ship ship-name name-of-vessel name-of-ship ship's-name name | "
    f"{_SHIP_NAME} {_NAME}",
    "time": "eta/etd etd/eta start-time move-start pob pob-time date-time booked-time start "
    "pilot-on-board pilot-time boarding-time movement-time move-time scheduled-time planned-time "
    f"order-time date-and-time | {MOMENTS} {CLOCKS} local-time hour {STAMPS}",
    "date": f"move-date movement-date | {DATES}",
    "timezone": "tz utc-offset | zeitzone tijdzone fuso-horário zona-horaria",
    **_timed(
        "arrival",
        "eta arrival estimated-arrival expected-arrival est-arrival scheduled-arrival "
        "planned-arrival arrives arriving arr due",
        "chegada llegada arrivée arrivo ankunft aankomst ankomst saapuminen entrada",
    ),
    **_timed(
        "berthing", "etb berthing eta-berth estimated-berthing", "atracação atraque accostage"
    ),
    **_timed("berthed", "atb"),
    **_timed(
        "departure",
        "etd ets departure estimated-departure expected-departure est-departure "
        "scheduled-departure planned-departure sailing departs departing sails dep unberthing",
        "saída partida desatracação salida zarpe desatraque départ appareillage partenza abfahrt "
        "abgang vertrek avgång afgang lähtö",
    ),
    **_timed("arrived", "ata actual-arrival"),
    **_timed("departed", "atd ats actual-departure"),
    "kind": "job-type move-type movement-type arr/move/sail arr/dep in/out movement move "
    "type-of-movement manoeuvre maneuver a/d a/d/s arrival/departure | manobra tipo-de-manobra "
    "maniobra movimento movimiento mouvement manovra bewegung beweging reissoort",
    "berth": "berth-name berth-no berth-number berth-code quay wharf jetty pier dock location | "
    "berço cais muelle sitio quai poste poste-à-quai banchina ormeggio accosto liegeplatz "
    "ligplaats "
    "kade kaj kai laituri nabrzeże rihtim dermaga причал 泊位 岸壁",
    "from_berth": "from berth-from from-location location-from shift-from move-from | de desde "
    "von van från fra",
    "to_berth": "to berth-to to-location location-to shift-to move-to | para hasta vers nach naar "
    "till til",
    "side": "side-to side-alongside berthing-side alongside-side | bordo banda costado bord lato "
    "seite zijde",
    "from_side": "side-from from-berth-side",
    "to_side": "to-berth-side",
    "status": f"state job-status booking-status | {_STATUS}",
    "cancelled": "canceled is-cancelled is-canceled",
    "basin": "turning-basin swing-basin swinging-basin",
    "start_heading_deg": "heading",
    "angle_deg": "swing-angle",
    "direction": "swing-direction",
    "ordered_tugs": "tugs-ordered tugs tugs-booked booked-tugs tug-order no-of-tugs number-of-tugs "
    "| rebocadores remolcadores remorqueurs rimorchiatori schlepper sleepboten",
    "ordered_fore": "tugs-fore fore-tugs tugs-fwd fwd-tugs bow-tugs bow-tug",
    "ordered_aft": "tugs-aft aft-tugs stern-tugs stern-tug",
    "escort": "escorted escort-required escort-tug | escolta escorte",
    "loading": "load-condition loading-condition laden/ballast loaded/ballast",
    "fore_draft_m": _drafts("fwd forward fore f", "proa vante vorn voor av"),
    "aft_draft_m": _drafts("aft after a", "popa ré achtern achter ar"),
    "arrival_draft_m": _drafts("arrival arr in inward eta", "chegada llegada entrada"),
    "departure_draft_m": _drafts("departure dep out outward sailing etd", "saída salida"),
}
VESSELS = _SHIP | {
    "name": f"vessel-name ship-name vessel ship name-of-ship name-of-vessel | {_SHIP_NAME} {_NAME}",
    "lpp_m": "lbp length-between-perpendiculars length-bp",
    "draft_m": _SHIP["draft_m"].replace(
        "|", "summer-draft summer-draught design-draft design-draught |"
    ),
    "displacement_t": "displ | desplazamiento deslocamento déplacement verdrängung",
    "lateral_windage_m2": "lateral-windage-area lateral-area side-windage windage windage-area "
    "lateral-wind-area wind-area sail-area",
    "frontal_windage_m2": "frontal-windage-area frontal-area transverse-windage frontal-wind-area",
    "bow_thruster_kw": "bow-thruster-power bow-thrusters | hélice-de-proa propulseur-d'étrave "
    "bugstrahlruder bugstrahler boegschroef",
    "stern_thruster_kw": "stern-thruster-power stern-thrusters | hélice-de-popa heckstrahlruder "
    "hekschroef",
    "bollard_swl_t": "swl bitts-swl swl-bitts swl-bollards swl-of-bollards",
    "deadweight_t": "dwt summer-dwt sdwt summer-deadweight | tpb tpm port-en-lourd tragfähigkeit",
}
TUGS = {
    "name": "tug tug-name tugboat vessel vessel-name | rebocador remolcador remorqueur "
    f"rimorchiatore schlepper sleepboot bogserbåt slepebåt hinaaja holownik römorkör {_NAME} "
    f"{_SHIP_NAME}",
    "bollard_pull_t": "bp pull bollard-pull-ahead bp-ahead tbp static-bollard-pull "
    "max-bollard-pull "
    "| tração-estática tração tiro tiro-a-punto-fijo tracción tracción-a-punto-fijo traction "
    "traction-au-point-fixe pfahlzug trekkracht paaltrek dragkraft paaluveto uciąg",
    "drive": "propulsion type tug-type | tipo propulsão antrieb typ",
    "power_kw": "engine-power main-power installed-power total-power horsepower bhp hp kw | "
    "potência puissance potenza leistung vermogen cv ps pk",
    "status": f"availability available in-service operational state | {_STATUS} disponible "
    "disponível disponibilidad disponibilidade verfügbar beschikbaar",
    "working_hours": "hours duty-hours operating-hours",
    "max_work_h": "max-hours maximum-hours max-hours-in-24 max-hours-in-24h max-hours-per-day "
    "max-daily-hours daily-hours-limit max-work-hours max-working-hours maximum-working-hours "
    "max-duty max-duty-hours work-limit hours-limit",
    "min_break_h": "min-rest minimum-rest rest rest-hours min-rest-hours minimum-rest-hours "
    "hours-of-rest rest-period min-rest-period unbroken-rest continuous-rest min-continuous-rest "
    "min-rest-in-24 minimum-break break-hours min-break-hours",
    "notice_h": "notice-time notice-hours hire-notice notice-required notice-period",
    "cost_per_job": "job-cost cost/job rate-per-job call-out",
    "cost_per_hour": "hourly-cost hourly-rate cost/h cost/hour rate-per-hour",
    "speed_kn": "max-speed free-running-speed | velocidad velocidade vitesse",
}
COEFFICIENTS = {
    "type": "ship-type vessel-type",
    "depth_draft_ratio": "h/t wd/t depth/draft depth/draught",
    "angle_deg": "angle-of-attack theta",
    "cxy": "cn cm",
}
