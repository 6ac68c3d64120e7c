"""The order as XLSX, with numbers and times that can be summed and sorted."""

from collections.abc import Sequence
from io import BytesIO

from xlsxwriter import Workbook

from tugcast.planning.results import Status
from tugcast.publish.daily_order.content import Column, DailyOrder, Line, Note, Section
from tugcast.publish.daily_order.formats.sheet import (
    BAND,
    BOLD,
    LOUD,
    NAVY,
    SMALL,
    Headed,
    Sheet,
    Style,
    Value,
)
from tugcast.publish.daily_order.lines import NOT_KNOWN

_LOOKS: dict[Status, Style] = {
    Status.ADEQUATE: {},
    Status.MARGINAL: {"bold": True, "bg_color": "#fde9b0", "border": 1, "top_color": "#000000"},
    Status.INADEQUATE: LOUD,
    Status.NOT_ASSESSED: {
        "bold": True,
        "font_color": "#4b2a7b",
        "bg_color": "#e4dcf0",
        "border": 8,
    },
}


def _columns(widths: dict[str, int]) -> list[Column]:
    """Columns from their titles and widths. A negative width marks a column of figures."""
    return [
        Column(title=title, width=abs(width), align="right" if width < 0 else "left")
        for title, width in widths.items()
    ]


_MOVEMENT = _columns(
    {"Time": 19, "Zone": 9, "Booking": 11, "Ship": 19, "Basin and swing": 16, "Status": 18}
    | {"Tugs": -6, "Tugs fore": 15, "Pull fore, t": -7, "Tugs aft": 15, "Pull aft, t": -7}
    | {"Wind, kn": -7, "Gust, kn": -7, "From, deg": -7}
    | {"Wind limit, kn": -7, "Gust limit, kn": -7}
    | {"Wind limit from any": -9, "Gust limit from any": -9, "Since yesterday": 14}
)
_TROUBLE = _columns(
    {"Status": 18, "Time": 22, "Ship": 22, "Booking": 20, "Why": 55, "Ways out": 55}
)
_HOURLY = _columns(
    {"Time": 18, "Wind, kn": -12, "Gust, kn": -12, "Current, kn": -12}
    | {"Tugs needed": -14, "Tugs in service": -16, "Forecast missing in a basin": 28}
)


def render_xlsx(order: DailyOrder) -> bytes:
    """The order as an XLSX workbook."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": order.subject, "author": order.maker})
        _order(book, order)
        if order.savings:
            _exceptions(book, order)
            _charts(book, section_sheet(book, "Outlook", order.outlook.by_day, order), order)
            _later(book, order)
            section_sheet(book, "Savings", order.savings, order)
            section_sheet(book, "Sources", order.sources, order)
            section_sheet(book, "Assumptions", order.assumptions, order)
        section_sheet(book, "Jobs by tug", order.jobs, order)
        if order.savings:
            _hours(book, order)
    return file.getvalue()


def _said(note: Note) -> str:
    return ": ".join(filter(None, (note.label, note.text)))


def _notes(sheet: Sheet, title: str, notes: Sequence[Note]) -> None:
    if notes:
        sheet.gap()
        sheet.paragraph(title, BAND)
        for note in notes:
            sheet.paragraph(_said(note))


def _order(book: Workbook, order: DailyOrder) -> None:
    sheet = Sheet(book, "Order", "Daily tug order", _MOVEMENT, order)
    sheet.paragraph(", ".join(f"{each.value} {each.label}" for each in order.figures), BOLD)
    sheet.paragraph(". ".join(map(_said, order.facts)) + ".")
    _notes(sheet, "Needs attention", order.attention)
    _notes(sheet, "Hire in", order.hires)
    _notes(sheet, "Taken off since yesterday's order", order.withdrawn)
    sheet.header()
    # Frozen under a long preamble, the headings would leave a small screen no room to scroll.
    if sheet.next_row <= 9:
        sheet.cells.freeze_panes(sheet.next_row, 0)
    for part in order.parts:
        sheet.paragraph(part.title, BAND)
        for line in part.lines:
            _movement(sheet, line)
        if not part.lines:
            sheet.paragraph(part.empty)
    _notes(sheet, "Not in this order", order.left_out)
    sheet.gap()
    for text in (*map(_said, order.key), *order.credits):
        sheet.paragraph(text, SMALL)
    sheet.paragraph(order.disclaimer, BOLD)


def _movement(sheet: Sheet, line: Line) -> None:
    """Add a movement's row.

    What is not known is said in words, since an empty cell is read as zero.
    """
    tugs: list[Value] = ["?", line.no_figures, "?", line.no_figures, "?"]
    if line.tug_count is not None:  # unless the next lines hold
        tugs = [line.tug_count, line.no_figures, "", "", ""]
    if line.fore and line.aft:
        tugs = [line.tug_count, line.fore.tugs, line.fore.pull_t, line.aft.tugs, line.aft.pull_t]
        tugs = ["?" if cell is None else cell for cell in tugs]
    lacking = "?" if line.no_wind == NOT_KNOWN else line.no_wind
    wind: list[Value] = [lacking] * 3
    if line.wind:
        figures = (line.wind.mean_kn, line.wind.gust_kn, line.wind.from_deg)
        wind = ["?" if figure is None else figure for figure in figures]
    limits: list[Value] = [lacking] * 4
    if line.limit and line.any_limit:
        limits = [
            kn for each in (line.limit, line.any_limit) for kn in (each.mean_kn, each.gust_kn)
        ]
    notes = [_said(line.change)] if line.change and line.change.text else []
    notes += [*map(_said, line.notes), line.state, line.if_worse, *line.clock_notes]
    notes = [note for note in notes if note and note != line.zone]
    ship = "\n".join(filter(None, (line.ship, line.about.removeprefix(line.id).strip(", "))))
    sheet.row(
        [
            *(line.at or line.when, line.zone, line.id, ship, f"{line.basin}\n{line.swing}"),
            *(line.badge.text, *tugs, *wind, *limits),
            line.change.label if line.change else None,
        ],
        own={0: BOLD, 3: BOLD, 5: _LOOKS[line.badge.look], 6: BOLD, 14: BOLD, 15: BOLD},
    )
    if notes:
        sheet.paragraph("\n".join(notes), first_column=3)


def _later(book: Workbook, order: DailyOrder) -> None:
    sheet = Sheet(book, "Later movements", "After this order, for planning", _MOVEMENT, order)
    sheet.header()
    sheet.cells.freeze_panes(sheet.next_row, 0)
    sheet.cells.set_column(len(_MOVEMENT) - 1, len(_MOVEMENT) - 1, options={"hidden": True})
    for line in order.later:
        _movement(sheet, line)


def _exceptions(book: Workbook, order: DailyOrder) -> None:
    sheet = Sheet(book, "Exceptions", "Exceptions", _TROUBLE, order)
    sheet.header()
    for group in order.troubles:
        sheet.paragraph(group.title, BAND)
        for each in group.items:
            texts = ("\n".join(each.reasons), "\n".join(each.ways_out))
            sheet.row(
                [each.badge.text, each.when, each.ship, each.about, *texts],
                own={0: _LOOKS[each.badge.look], 2: BOLD},
            )
        if not group.items:
            sheet.paragraph("None.")
    if order.problems:
        sheet.paragraph("Data and plan", BAND)
    for text in order.problems:
        sheet.paragraph(text)


def section_sheet(book: Workbook, name: str, section: Section, order: Headed) -> Sheet:
    """Add a sheet that holds one section."""
    columns = [c.model_copy(update={"width": c.width + 4}) for c in section.columns]
    sheet = Sheet(book, name, section.title, columns or _TROUBLE[-2:], order)
    for text in section.lead:
        sheet.paragraph(text)
    if section.rows:
        sheet.header()
    for row in section.rows:
        sheet.row(row)
    sheet.gap()
    for text in section.small_print:
        sheet.paragraph(text, SMALL)
    return sheet


def _hours(book: Workbook, order: DailyOrder) -> None:
    sheet = Sheet(book, "By the hour", "By the hour", _HOURLY, order)
    sheet.header()
    sheet.cells.freeze_panes(sheet.next_row, 0)
    for hour in order.outlook.hours:
        has_gap = {"wind": hour.wind_gap, "current": hour.current_gap}
        gaps = ", ".join(name for name in has_gap if has_gap[name])
        # Here the unknown is left empty, as a chart draws text at zero.
        weather = (hour.wind_kn, hour.gust_kn, hour.current_kn)
        sheet.row([hour.at, *weather, hour.tugs_needed, hour.tugs_in_service, gaps])


def _charts(book: Workbook, sheet: Sheet, order: DailyOrder) -> None:
    # The hours' sheet has a title, the notices and a gap above its headings.
    head, count = len(order.notices) + 2, len(order.outlook.hours)

    def series(column: int, **look: Style) -> Style:
        return {
            "name": ["By the hour", head, column],
            "categories": ["By the hour", head + 1, 0, head + count, 0],
            "values": ["By the hour", head + 1, column, head + count, column],
            **look,
        }

    dashed = {"color": "#000000", "width": 1, "dash_type": "dash"}
    wind, tugs, fleet = (book.add_chart({"type": kind}) for kind in ("line", "column", "line"))
    wind.add_series(series(1, line={"color": NAVY, "width": 2}))
    wind.add_series(series(2, line=dashed))
    tugs.add_series(series(4, fill={"color": NAVY}) | {"gap": 0})
    fleet.add_series(series(5, line=dashed))
    tugs.combine(fleet)
    for number, (chart, title) in enumerate(((wind, "Wind, kn"), (tugs, "Tugs"))):
        days = {"text_axis": True, "interval_unit": 24, "interval_tick": 24}
        chart.set_x_axis(days | {"num_format": "ddd hh:mm"})
        grid = {"visible": True, "line": {"color": "#d3d9df"}}
        chart.set_y_axis({"name": title, "min": 0, "num_format": "0", "major_gridlines": grid})
        chart.set_legend({"position": "top"})
        chart.set_size({"width": 1080, "height": 250})
        sheet.cells.insert_chart(sheet.next_row + 1 + 13 * number, 0, chart)
    sheet.cells.fit_to_pages(1, 1)
