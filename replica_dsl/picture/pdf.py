"""The report of one scene as a PDF on A4, set by ReportLab. No text is smaller than 7 points."""

import io
import json
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, LongTable, Paragraph, SimpleDocTemplate, Spacer

from replica_dsl.answers.assumptions import program
from replica_dsl.common.text import listed, printable
from replica_dsl.picture import exhibits, theme
from replica_dsl.picture.exhibits import SHORT_TABLE, Cell, Column, Exhibit
from replica_dsl.picture.lettering import FONT_FILES, MissingGlyphs, has_glyph, shortened
from replica_dsl.picture.map.ground import PRINTED_WIDTH, Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.map.shapes import HALO, Disc, Outline, Shape, Words
from replica_dsl.picture.scene import Scene

MARGIN = 16 * mm
WIDTH = A4[0] - 2 * MARGIN
TITLE, HEADLINE, HEADING, BODY, SMALL = 11, 14, 11, 9, 8  # sizes of type, in points
LEADING = 1.3  # from one line to the next, in sizes
PADDING, INDENT = 4, 7
WIDEST_NAME, NARROWEST_HEADING = 0.34 * WIDTH, 44
LONGEST_CELL, LONGEST_FOOTER = 1_000, 90  # characters; a row cannot run over the end of a page
FACES = {False: "DejaVuSans", True: "DejaVuSans-Bold"}


def pdf(scene: Scene, title: str) -> bytes:
    _register_faces()
    setter, content = _Setter(), io.BytesIO()
    story = list(setter.story(scene, printable(title)))
    footer = setter.spelt(shortened(printable(title), LONGEST_FOOTER))

    def finish_page(canvas: Any, _: object) -> None:
        canvas.setFont(FACES[False], SMALL)
        canvas.setFillColor(theme.MUTED)
        canvas.drawString(MARGIN, MARGIN / 2, f"{footer} · {program()}")
        canvas.drawRightString(MARGIN + WIDTH, MARGIN / 2, str(canvas.getPageNumber()))

    margins = {f"{side}Margin": MARGIN - 6 for side in ("left", "right", "top", "bottom")}  # a frame adds 6 of its own
    about = {"title": printable(title), "author": "", "subject": "", "creator": program()}
    document = SimpleDocTemplate(content, pagesize=A4, invariant=True, initialFontName=FACES[False], **margins, **about)
    document.build(story, onFirstPage=finish_page, onLaterPages=finish_page)
    if setter.missing:
        message = (
            f"the PDF's font lacks {listed(sorted(setter.missing))}, so it shows their codes; print the page instead"
        )
        warnings.warn(message, MissingGlyphs, stacklevel=2)
    return content.getvalue()


@cache
def _register_faces() -> None:
    for bold, name in FACES.items():
        pdfmetrics.registerFont(TTFont(name, FONT_FILES[bold]))


class _Setter:
    """Turns text into ReportLab's flowables, and notes the characters that the font lacks."""

    def __init__(self) -> None:
        self.missing: set[str] = set()

    def story(self, scene: Scene, title: str) -> Iterator[Any]:
        headline, *findings = scene.findings
        is_mesh = scene.solution.instance.is_mesh
        yield self.text(title, TITLE, bold=True, textColor=theme.MUTED, spaceAfter=4)
        yield self.text(headline, HEADLINE, bold=True, spaceAfter=4)
        yield from (self.text(sentence, BODY) for sentence in findings)
        if figures := exhibits.key_figures(scene.tables):
            yield self.text(" · ".join(f"{name.capitalize()}: {words}" for name, words in figures.items()), BODY)
        for exhibit in *exhibits.decision(scene), exhibits.order(scene):
            yield from self.exhibit(exhibit)
        if scene.places:
            ground = Ground(scene.places.values(), PRINTED_WIDTH)
            overlay = Overlay(scene, ground)
            shapes = [s._replace(text=self.spelt(s.text)) if isinstance(s, Words) else s for s in overlay.shapes]
            notes = self.text(
                " ".join([*scene.case_notes, *overlay.notes]), SMALL, textColor=theme.MUTED, spaceBefore=4
            )
            yield KeepTogether(
                [self.heading("Graph" if is_mesh else "Map"), _Map([*ground.shapes(), *shapes], ground), notes]
            )
        last = exhibits.served(scene) if is_mesh else exhibits.network(scene)
        for exhibit in exhibits.sites(scene), *exhibits.further(scene).values(), last:
            yield from self.exhibit(exhibit)
        for note in () if is_mesh else (*scene.left_out(scene.overview, "table"), *scene.case_notes):
            yield self.text(note, SMALL, textColor=theme.MUTED)

    def spelt(self, text: str) -> str:
        """With the language's escape for each character that would be a box, so that names can still be told apart."""
        self.missing.update(lacking := {char for char in text if not has_glyph(char)})
        return "".join(json.dumps(char)[1:-1] if char in lacking else char for char in text) if lacking else text

    def text(self, words: str, size: int, bold: bool = False, **looks: object) -> Any:
        looks = {"fontName": FACES[bold], "fontSize": size, "leading": LEADING * size, "textColor": theme.INK, **looks}
        return Paragraph(escape(shortened(self.spelt(words), LONGEST_CELL)), ParagraphStyle("", **looks))

    def heading(self, words: str) -> Any:
        return self.text(words, HEADING, bold=True, spaceBefore=14, spaceAfter=4)

    def exhibit(self, exhibit: Exhibit) -> Iterator[Any]:
        """A short table stays in one piece; a long one repeats its headings on each page."""
        if not exhibit.rows:
            return
        parts = [self.heading(exhibit.title), self.table(exhibit) if exhibit.columns else self.pairs(exhibit)]
        yield from [KeepTogether(parts)] if len(exhibit.rows) <= SHORT_TABLE else [CondPageBreak(40 * mm), *parts]
        yield Spacer(0, 2)

    def pairs(self, exhibit: Exhibit) -> Any:
        rows = [[self.text(a.text, BODY, textColor=theme.MUTED), self.text(b.text, BODY)] for a, b in exhibit.rows]
        return LongTable(
            rows, [0.16 * WIDTH, 0.84 * WIDTH], style=[*_plain_cells(), ("LEFTPADDING", (0, 0), (0, -1), 0)]
        )

    def table(self, exhibit: Exhibit) -> Any:
        kept = [place for place, column in enumerate(exhibit.columns) if column.on_paper]
        columns, totals = [exhibit.columns[place] for place in kept], [exhibit.total] * bool(exhibit.total)
        body = [[row[place] for place in kept] for row in exhibit.rows]
        body += [[total[place]._replace(strong=True) for place in kept] for total in totals]
        head = [self.text(column.heading, SMALL, bold=True, alignment=0 if column.is_text else 2) for column in columns]
        rows = [[self.cell(column, cell) for column, cell in zip(columns, row, strict=True)] for row in body]
        style = [
            *_plain_cells(),
            ("FONTSIZE", (0, 0), (-1, -1), SMALL),
            ("LEADING", (0, 0), (-1, -1), LEADING * SMALL),
            ("TEXTCOLOR", (0, 0), (-1, -1), theme.INK),
            ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("BACKGROUND", (0, 0), (-1, 0), theme.WASH),
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, theme.BORDER),
            *[("LINEABOVE", (0, -1), (-1, -1), 0.7, theme.INK), ("FONTNAME", (0, -1), (-1, -1), FACES[True])]
            * len(totals),
        ]
        return LongTable([head, *rows], self.widths(columns, body), style=style, repeatRows=1, hAlign="LEFT")

    def cell(self, column: Column, cell: Cell) -> Any:
        """A figure never wraps, and as a bare string it is set far more quickly."""
        return (
            self.text(cell.text, SMALL, cell.strong, leftIndent=INDENT * cell.indent) if column.is_text else cell.text
        )

    def widths(self, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> list[float]:
        """Figures get what they need. Headings are broken, and then texts, until the table fits."""

        def width(text: str, bold: bool) -> float:
            return float(pdfmetrics.stringWidth(self.spelt(text), FACES[bold], SMALL)) + 2 * PADDING + 1

        needs = [max(width(c.text, c.strong) + INDENT * c.indent for c in cells) for cells in zip(*rows, strict=True)]
        needs[0] = min(needs[0], WIDEST_NAME)
        roomy = [
            max(need, width(each.heading, True), NARROWEST_HEADING) + 12
            for need, each in zip(needs, columns, strict=True)
        ]
        if sum(roomy) <= WIDTH:
            return roomy
        tight = [
            max(need, *(width(word, True) for word in each.heading.split()))
            for need, each in zip(needs, columns, strict=True)
        ]
        if columns[-1].is_text:
            tight[-1] = max(WIDTH - sum(tight[:-1]), WIDEST_NAME)
        return [each * WIDTH / sum(tight) for each in tight]


def _plain_cells() -> list[tuple[Any, ...]]:
    paddings = {"LEFT": PADDING, "RIGHT": PADDING, "TOP": 1.5, "BOTTOM": 2.5}
    settings = {"VALIGN": "TOP", "FONTNAME": FACES[False]} | {f"{side}PADDING": size for side, size in paddings.items()}
    return [(name, (0, 0), (-1, -1), value) for name, value in settings.items()]


class _Map(Flowable):  # type: ignore[misc]
    def __init__(self, shapes: Sequence[Shape], ground: Ground) -> None:
        super().__init__()
        self.shapes, self.scale, self.top = shapes, WIDTH / ground.width, ground.height
        self.width, self.height = WIDTH, ground.height * self.scale

    def draw(self) -> None:
        self.canv.scale(self.scale, self.scale)
        self.canv.setLineJoin(1)
        for shape in self.shapes:
            self.canv.saveState()
            self._draw(shape, self.canv)
            self.canv.restoreState()

    def _draw(self, shape: Shape, canvas: Any) -> None:
        match shape:
            case Outline(paths, fill, stroke, thickness, dashed):
                route = canvas.beginPath()
                for (x, y), *others in paths:
                    route.moveTo(x, self.top - y)
                    for x, y in others:
                        route.lineTo(x, self.top - y)
                    if fill:
                        route.close()
                _set_pen(canvas, fill, stroke, thickness)
                canvas.setDash([3, 3] if dashed else [])
                canvas.drawPath(route, stroke=bool(stroke), fill=bool(fill), fillMode=1)
            case Disc((x, y), radius, fill, stroke):
                _set_pen(canvas, fill, stroke, 1)
                canvas.circle(x, self.top - y, radius, fill=True)
            case Words(text, (x, y), font, colour, anchor):
                write = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}
                canvas.setFont(FACES[font.bold], font.size)
                _set_pen(canvas, colour, theme.PAPER, HALO)
                canvas.saveState()
                write[anchor](x, self.top - y, text, mode=1)  # the outline alone
                canvas.restoreState()
                write[anchor](x, self.top - y, text)


def _set_pen(canvas: Any, fill: str | None, stroke: str | None, thickness: float) -> None:
    canvas.setFillColor(fill or theme.PAPER)
    canvas.setStrokeColor(stroke or theme.PAPER)
    canvas.setLineWidth(thickness)
