"""The models that the views share. Each is made after those that it rests on."""

from PySide6.QtCore import QObject, SignalInstance

from ecgstation.gui.annotations import Annotators
from ecgstation.gui.carrier import Carrier
from ecgstation.gui.comparer import Comparer
from ecgstation.gui.corrector import Corrector
from ecgstation.gui.cursor import Cursor
from ecgstation.gui.display import Display
from ecgstation.gui.document import Document
from ecgstation.gui.doubts import Doubts
from ecgstation.gui.editor import Editor
from ecgstation.gui.finder import Finder
from ecgstation.gui.findings.reading import Reading
from ecgstation.gui.gallery import Gallery
from ecgstation.gui.holter.disclosure import Disclosure
from ecgstation.gui.holter.rhythm import RhythmDigest
from ecgstation.gui.holter.stepper import EventStepper
from ecgstation.gui.keeper import Keeper
from ecgstation.gui.library import Library
from ecgstation.gui.mover import Mover
from ecgstation.gui.paper.viewport import Viewport
from ecgstation.gui.recent import Recent
from ecgstation.gui.settler import Settler
from ecgstation.gui.snapper import Snapper
from ecgstation.gui.statuses import Statuses
from ecgstation.gui.traces import Traces
from ecgstation.gui.worker import Worker


class Desk:
    def __init__(self, owner: QObject) -> None:
        self.worker = Worker(owner)

        # What is on show.
        self.document = Document(owner)
        self.display = Display(owner)
        # Signals arrive in the order of connection, and the traces must know a new recording before the view asks.
        self.traces = Traces(self.document, self.display, self.worker)
        self.viewport = Viewport(self.document, self.display)
        self.cursor = Cursor(self.document, self.viewport, self.traces)
        self.doubts = Doubts(self.document, self.worker)

        # Correcting it, and saving the corrections.
        self.editor = Editor(self.document, self.worker)
        self.reading = Reading(self.document, self.editor)
        self.corrector = Corrector(self.document, self.editor, self.cursor, self.traces)
        self.mover = Mover(self.document, self.editor)
        self.snapper = Snapper(self.document, self.worker)
        self.carrier = Carrier(self.document, self.editor, self.worker)
        self.finder = Finder(self.document, self.editor, self.corrector, self.cursor, self.worker)
        self.keeper = Keeper(self.document, self.editor, self.worker)
        self.settler = Settler(self.document, self.editor, self.carrier, self.keeper, self.worker)
        self.gallery = Gallery(self.document, self.editor, self.worker)

        # The rhythm of a long recording.
        self.rhythm = RhythmDigest(self.document, self.worker)
        self.events = EventStepper(self.document, self.editor, self.rhythm, self.viewport)
        self.disclosure = Disclosure(self.document, self.display, self.viewport, self.worker)

        # The files around it.
        self.library = Library(self.document, self.editor, self.keeper, self.worker, self.viewport.in_view_s)
        self.statuses = Statuses(self.document, self.library, self.keeper, self.worker)
        self.recent = Recent(self.document, self.library)
        self.annotators = Annotators(self.document, self.worker)
        self.comparer = Comparer(self.document, self.worker)

    def changes(self) -> list[SignalInstance]:
        """Those, beside the document's, after which a command may be possible or ticked that was not."""
        tools = (self.editor, self.reading, self.cursor, self.carrier, self.finder, self.gallery, self.annotators)
        files = (self.library, self.keeper, self.comparer, self.statuses, self.recent)
        return [*(model.changed for model in (self.display, *tools, *files)), self.events.listed, self.events.moved]

    @property
    def pages(self) -> Viewport | Disclosure:
        """What the keys turn and zoom."""
        return self.disclosure if self.disclosure.is_shown else self.viewport
