"""The names of months and weekdays, in the languages of ports that use the Latin alphabet."""

# Without accents: English, Spanish, Portuguese, French, Italian, German, Dutch, the Nordic
# languages, Indonesian and Turkish.
_MONTHS = (
    "january enero janeiro janvier gennaio januar januari janner tammikuuta ocak",
    "february febrero fevereiro fevrier febbraio februar februari helmikuuta subat",
    "march marzo marco mars marz maerz mrz maart mrt marts maret maaliskuuta mart",
    "april abril avril aprile huhtikuuta nisan",
    "may mayo maio mai maggio mei maj toukokuuta mayis",
    "june junio junho juin giugno juni kesakuuta haziran",
    "july julio julho juillet luglio juli heinakuuta temmuz",
    "august agosto aout augustus augusti agustus elokuuta agustos",
    "september septiembre setiembre setembro septembre settembre syyskuuta eylul",
    "october octubre outubro octobre ottobre oktober lokakuuta ekim",
    "november noviembre novembro novembre kasim",
    "december diciembre dezembro decembre dicembre dezember desember joulukuuta aralik",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "lunes martes miercoles jueves viernes sabado domingo "
    "segunda-feira terca-feira quarta-feira quinta-feira sexta-feira "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
    "mandag tirsdag tisdag onsdag torsdag fredag lordag l\u00f8rdag sondag s\u00f8ndag"
)


def _starts(names: str, shortest: int) -> set[str]:
    return {name[:end] for name in names.split() for end in range(shortest, len(name) + 1)}


def _month_numbers() -> dict[str, int]:
    starts = [_starts(names, 3) for names in _MONTHS]
    return {
        word: number
        for number, words in enumerate(starts, start=1)
        for word in words
        if sum(word in others for others in starts) == 1
    }


# Each name and each shortening that fits only one month: 'jui' could be June or July.
MONTH_NUMBERS = _month_numbers()
WEEKDAY_WORDS = _starts(_WEEKDAYS, 2)
