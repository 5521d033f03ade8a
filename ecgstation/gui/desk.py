"""The models that the views share. Each is made after those that it rests on."""

from PySide6.QtCore import QObject, SignalInstance

from ecgstation.gui.background.worker import Worker
from ecgstation.gui.models.cursor import Cursor
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.doubts import Doubts
from ecgstation.gui.models.editing.apply_to_similar import ApplyToSimilar
from ecgstation.gui.models.editing.autosave import Autosave
from ecgstation.gui.models.editing.corrector import Corrector
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.gui.models.editing.finder import Finder
from ecgstation.gui.models.editing.findings import Reading
from ecgstation.gui.models.editing.gallery import Gallery
from ecgstation.gui.models.editing.mover import Mover
from ecgstation.gui.models.editing.reaverager import Reaverager
from ecgstation.gui.models.editing.snapper import Snapper
from ecgstation.gui.models.files.annotations import Annotators
from ecgstation.gui.models.files.comparer import Comparer
from ecgstation.gui.models.files.library import Library
from ecgstation.gui.models.files.recent import Recent
from ecgstation.gui.models.files.statuses import Statuses
from ecgstation.gui.models.holter.disclosure import Disclosure
from ecgstation.gui.models.holter.rhythm import RhythmDigest
from ecgstation.gui.models.holter.stepper import EventStepper
from ecgstation.gui.models.traces import Traces
from ecgstation.gui.models.viewport import Viewport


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
        self.to_similar = ApplyToSimilar(self.document, self.editor, self.worker)
        self.finder = Finder(self.document, self.editor, self.corrector, self.cursor, self.worker)
        self.autosave = Autosave(self.document, self.editor, self.worker)
        self.reaverager = Reaverager(self.document, self.editor, self.to_similar, self.autosave, self.worker)
        self.gallery = Gallery(self.document, self.editor, self.worker)

        # The rhythm of a long recording.
        self.rhythm = RhythmDigest(self.document, self.worker)
        self.events = EventStepper(self.document, self.editor, self.rhythm, self.viewport)
        self.disclosure = Disclosure(self.document, self.display, self.viewport, self.worker)

        # The files around it.
        self.library = Library(self.document, self.editor, self.autosave, self.worker, self.viewport.in_view_s)
        self.statuses = Statuses(self.document, self.library, self.autosave, self.worker)
        self.recent = Recent(self.document, self.library)
        self.annotators = Annotators(self.document, self.worker)
        self.comparer = Comparer(self.document, self.worker)

    def changes(self) -> list[SignalInstance]:
        """Those, beside the document's, after which a command may be possible or ticked that was not."""
        tools = (self.editor, self.reading, self.cursor, self.to_similar, self.finder, self.gallery, self.annotators)
        files = (self.library, self.autosave, self.comparer, self.statuses, self.recent)
        return [*(model.changed for model in (self.display, *tools, *files)), self.events.listed, self.events.moved]

    @property
    def pages(self) -> Viewport | Disclosure:
        """What the keys turn and zoom."""
        return self.disclosure if self.disclosure.is_shown else self.viewport
