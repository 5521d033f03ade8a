"""What both kinds of report share: the head and foot of each page, and how blocks flow between them."""

from collections.abc import Iterable, Sequence

from ecgstation import __version__
from ecgstation.report.changes import add_comparison
from ecgstation.report.drawing import WIDTH_MM, Block, Column, take
from ecgstation.report.lettering import (
    ALERT,
    BLACK,
    BODY,
    GREY,
    NOTE,
    RED,
    SMALL,
    SMALL_ALERT,
    Lettering,
    Style,
    isolated,
)
from ecgstation.report.options import Options
from ecgstation.report.wording import clock_of, patient_details, patient_name, recorded, standing
from ecgstation.review.review import Review

NOTICE = "Decision support, not a certified medical device. A clinician must confirm every result."
HEADER_TOP_MM, BODY_TOP_MM, FOOTER_MM = 7, 20, 10
CAPTION_MM = 4.5
SIGNING_MM = (185, 238)
"""The ends of the line for a signature in ink."""
MOST_LISTED = 6
NAME = Style(4.6, bold=True)

Body = list[Block]
"""What stands on one page, from the top down."""


class Frame:
    def __init__(self, review: Review, options: Options, height_mm: float, lettering: Lettering) -> None:
        self.review, self.options, self.lettering, self._height_mm = review, options, lettering, height_mm
        self.clock = clock_of(review, options.anonymous)
        self.room_mm = height_mm - BODY_TOP_MM - FOOTER_MM - 1
        self.overflow = self.column()
        """What the first page has no room for."""
        self.warnings: list[str] = []
        """Of the printing itself."""
        if missing := sorted(lettering.missing):
            codes = ", ".join(f"U+{ord(character):04X}" for character in missing[:MOST_LISTED])
            self.warnings.append(
                f"This computer has no font for {codes}{' and others' * (len(missing) > MOST_LISTED)}, so their codes "
                "are printed instead. Install a font for that script, such as Noto."
            )
        self._head = self._header()

    def column(self, width_mm: float = WIDTH_MM) -> Column:
        return Column(self.lettering, width_mm)

    def pages(self, bodies: Sequence[Body]) -> list[Block]:
        return [self._page(body, number, len(bodies)) for number, body in enumerate(bodies, 1)]

    def caption(self, text: str) -> Block:
        style = SMALL
        while self.lettering.line(text, style).width_mm > WIDTH_MM:
            style = Style(style.size_mm - 0.1)
        caption = Block(CAPTION_MM)
        caption.write(self.lettering.line(text, style), 0, 0.8)
        return caption

    def comparison(self) -> list[Block]:
        column, review, options = self.column(), self.review, self.options
        if options.comparison:
            is_calibrated = not review.recording.voltage_doubt
            add_comparison(column, options.comparison, options, is_calibrated=is_calibrated, is_signed=review.is_signed)
        return column.blocks

    def side_by_side(self, columns: Iterable[tuple[str, float, Column]], height_mm: float) -> Block:
        """Each column has a title and a left edge. What does not fit goes to `overflow`."""
        block = Block(height_mm)
        for title, left_mm, column in columns:
            shown, rest = take(column.blocks, height_mm - 0.5)
            if rest:
                pointer = self.column(column.width_mm)
                pointer.say("Continued overleaf", SMALL_ALERT)
                shown, rest = take(column.blocks, height_mm - 0.5 - pointer.height_mm)
                shown += pointer.blocks
                self.overflow.heading(f"{title}, continued")
                self.overflow.blocks += rest
            block.place(shown, left_mm, 0)
        return block

    def flowed(self, sections: Sequence[list[Block]]) -> list[Body]:
        """A section follows the last one if all of it fits there, and otherwise begins a page."""
        bodies: list[Body] = []
        for blocks in filter(None, sections):
            if bodies and not take(joined := [*bodies[-1], Block(4), *blocks], self.room_mm)[1]:
                bodies[-1] = joined
                continue
            while blocks:
                count = len(take(blocks, self.room_mm)[0]) or 1
                bodies.append(blocks[:count])
                blocks = blocks[count:]
        return bodies

    def _header(self) -> Block:
        """What is too long for it is shortened there, and given whole after the first page."""
        review, anonymous, header = self.review, self.options.anonymous, Block(BODY_TOP_MM - HEADER_TOP_MM)
        recording, patient, (word, meaning) = review.recording, review.notes.patient, standing(review, anonymous)
        source = "" if anonymous or not recording.name else f"File {isolated(recording.name)}"
        fields = [
            (patient_name(patient, anonymous), NAME, 0, 0, 116, 0),
            (patient_details(patient, anonymous), BODY, 0, 6.6, 116, 0),
            (recorded(recording, anonymous), BODY, 120, 1.6, 56, 0),
            ("SIMULATED: not from a patient", ALERT, 120, 6.6, 56, 0)
            if recording.simulated
            else (source, BODY, 120, 6.6, 56, 0),
            (word, NAME._replace(colour=BLACK if review.is_signed else RED), WIDTH_MM, 0, 80, 1),
            (meaning, BODY, WIDTH_MM, 6.6, 82, 1),
        ]
        too_long = []
        for text, usual, x_mm, top_mm, width_mm, anchor in fields:
            styles = [usual._replace(size_mm=size_mm) for size_mm in (usual.size_mm, min(usual.size_mm, 3.5), 2.5)]
            fitting = [style for style in styles if self.lettering.line(text, style).width_mm < width_mm]
            line = self.lettering.line(text, fitting[0] if fitting else styles[-1], width_mm)
            header.write(line, x_mm, top_mm + (1.32 * usual.size_mm - line.height_mm) / 2, anchor)
            too_long += [] if fitting else [text]
        if too_long:
            self.overflow.heading("In full, where the top of the page is shortened")
            for text in too_long:
                self.overflow.say(text)
        header.rules([(0, 11.6, WIDTH_MM, 11.6)], BLACK, 0.3)
        return header

    def _page(self, body: Body, number: int, count: int) -> Block:
        page, foot_mm = Block(self._height_mm), self._height_mm - FOOTER_MM - 1
        page.place([self._head], 0, HEADER_TOP_MM)
        page.place(body, 0, BODY_TOP_MM)
        made = f"ecgstation {__version__}, {self.review.analysis.method} method"
        page.write(self.lettering.line(f"{made}  ·  {NOTICE}" if number == 1 else made, NOTE), 0, foot_mm)
        page.write(self.lettering.line(f"Page {number} of {count}", SMALL), WIDTH_MM, foot_mm, anchor=1)
        if number == 1 and not self.review.is_signed:
            page.write(self.lettering.line("Confirmed by", NOTE), SIGNING_MM[0] - 1, foot_mm, anchor=1)
            page.rules([(SIGNING_MM[0], foot_mm + 2.8, SIGNING_MM[1], foot_mm + 2.8)], GREY, 0.12)
        return page
