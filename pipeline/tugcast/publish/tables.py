"""A paper that is only paragraphs and tables, as a PDF or a workbook."""

from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from tugcast import __version__
from tugcast.planning.results import DISCLAIMER
from tugcast.port.settings.port_file import Paper
from tugcast.publish.daily_order.content import Content, Note, Section, Text
from tugcast.publish.daily_order.formats.pdf import typeset
from tugcast.publish.daily_order.formats.workbook import section_sheet

_LAYOUT = Path(__file__).with_name("tables.typ")


class Tables(Content):
    """The content of such a paper. `day_text` says what it is about, beside the port's name."""

    title: Text
    port: Text
    day_text: Text
    paper: Paper
    notices: list[Note]
    sections: list[Section]
    is_wide: bool = False
    disclaimer: str = DISCLAIMER
    maker: str = f"Tugcast {__version__}"

    def as_pdf(self) -> bytes:
        return typeset(_LAYOUT, self.model_dump(mode="json"))

    def as_xlsx(self) -> bytes:
        file = BytesIO()
        with Workbook(file, {"in_memory": True}) as book:
            book.set_properties({"title": f"{self.title}: {self.day_text}", "author": self.maker})
            for section in self.sections:
                section_sheet(book, section.title, section, self)
        return file.getvalue()
