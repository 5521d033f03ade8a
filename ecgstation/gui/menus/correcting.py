"""The commands that correct and measure, with their menus and keys."""

from enum import Enum, auto
from functools import partial

from ecgstation.engine.marks import WAVES, Wave
from ecgstation.engine.rhythm.model import BEAT_CLASSES, Rhythm
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.actions import Command, Menu
from ecgstation.gui.menus.popups import Popups
from ecgstation.review.corrections import NOT_BEATS

STATED_RHYTHMS = {
    Rhythm.AF: ("atrial fibrillation", "Ctrl+Shift+F"),
    Rhythm.AFL: ("atrial flutter", "Ctrl+Shift+U"),
    Rhythm.NOISE: ("noise", "Ctrl+Shift+E"),
    Rhythm.ORDINARY: ("ordinary rhythm", "Ctrl+Shift+Y"),
}


class Escape(Enum):
    """Escape means one thing at a time: the first of these that there is."""

    WORK = auto()
    PREVIEW = auto()
    MARKER = auto()
    CURSOR = auto()
    SEARCH = auto()
    FINDING = auto()
    MESSAGE = auto()

    def is_next(self, desk: Desk) -> bool:
        present = (
            desk.library.busy or desk.editor.busy,
            desk.to_similar.is_open,
            desk.document.selection.has_marker,
            desk.cursor.shown,
            desk.finder.is_open,
            desk.reading.chosen is not None,
            True,
        )
        return list(Escape)[present.index(True)] is self


def correct_menu(desk: Desk, popups: Popups) -> Menu:
    document, fix, cursor, to_similar = desk.document, desk.corrector, desk.cursor, desk.to_similar
    has_beat = document.has_beat

    def has_review() -> bool:
        return document.review is not None

    def has_marker() -> bool:
        return document.selection.has_marker

    def has_cursor() -> bool:
        return has_review() and cursor.shown

    def has_stretch() -> bool:
        return has_review() and cursor.stretch_s is not None

    def adding(wave: Wave, key: str) -> list[Command]:
        add = partial(fix.add_wave, wave)
        return [
            Command(f"Add {wave.name} in this lead", key, partial(add, everywhere=False), has_beat),
            Command(f"Add {wave.name} in all leads", f"Shift+{key}", partial(add, everywhere=True), has_beat),
        ]

    delete_wave, has_wave = fix.delete_wave, fix.wave_in_hand
    labels = [
        Command(f"Label {n}, {name}", n, partial(fix.label_beats, n), has_beat) for n, name in BEAT_CLASSES.items()
    ]
    rhythms = [
        Command(f"Stretch is {name}", keys, partial(fix.state_rhythm, rhythm), has_stretch)
        for rhythm, (name, keys) in STATED_RHYTHMS.items()
    ]
    automatic_rhythm = Command("Rhythm back to automatic", "Ctrl+Shift+M", fix.restore_rhythm, has_cursor)
    return Menu(
        "&Correct",
        [
            Command("Add a missing marker…", "Y", popups.offer_missing, has_beat),
            Menu("Add a wave", [each for wave, key in zip(WAVES, "PJT", strict=True) for each in adding(wave, key)]),
            Command("Delete marker", "Del Backspace", fix.delete_mark, has_marker),
            Command("Delete wave in this lead", "Shift+Del", partial(delete_wave, everywhere=False), has_wave),
            Command("Delete wave in all leads", "Ctrl+Shift+Del", partial(delete_wave, everywhere=True), has_wave),
            Command("Apply to similar beats…", "Ctrl+Return Ctrl+Enter", to_similar.go_on, to_similar.can_go_on),
            Command("Drop the preview", "Esc", to_similar.dismiss, partial(Escape.PREVIEW.is_next, desk)),
            None,
            Command("Add beat at the cursor", "Ins Ctrl+B", fix.add_beat, has_cursor),
            Command("Delete beat", "Ctrl+Del Ctrl+Backspace", fix.delete_beats, has_beat),
            Menu("Label beat", labels),
            _families_menu(desk),
            Command("Include or exclude this cycle", "X", fix.toggle_cycle, has_beat),
            Command("Put a P wave with no QRS here", "O", fix.place_lone_p, has_cursor),
            Command("Delete P wave with no QRS", "Shift+O", fix.delete_lone_p, fix.lone_p_in_hand),
            None,
            Menu("Rhythm of the stretch", [*rhythms, None, automatic_rhythm]),
            Command("Mark stretch as artefact", "Z", fix.mark_artefact, has_stretch),
            Command("Clear artefact", "Shift+Z", fix.clear_artefact, fix.has_artefact),
            Command("Exclude this lead", "E", fix.toggle_lead, has_review, fix.is_excluded),
            None,
            Command("Marker back to automatic", "L", fix.restore_mark, has_marker),
            Command("Beat back to automatic", "Shift+L", fix.restore_beat, has_beat),
            Command("Everything back to automatic", "Ctrl+Shift+L", fix.restore_all, has_review),
        ],
    )


def _families_menu(desk: Desk) -> Menu:
    gallery, has_beat = desk.gallery, desk.document.has_beat
    labels = [
        Command(f"Label family {letter}, {name}", f"Shift+{letter}", partial(gallery.label, letter), gallery.has_choice)
        for letter, name in BEAT_CLASSES.items()
    ]
    return Menu(
        "Family",
        [
            *labels,
            Command("Family is not beats", "Ctrl+Shift+B", partial(gallery.label, NOT_BEATS), gallery.has_choice),
            Command("Merge the chosen families", "Ctrl+U", gallery.merge, gallery.has_several),
            Command("Family back to automatic", "Ctrl+Shift+G", gallery.restore, gallery.has_choice),
            None,
            Command("Next family", "Ctrl+]", partial(gallery.step_family, 1), has_beat),
            Command("Previous family", "Ctrl+[", partial(gallery.step_family, -1), has_beat),
            Command("Next beat of the family", "Alt+.", partial(gallery.step_member, 1), has_beat),
            Command("Previous beat of the family", "Alt+,", partial(gallery.step_member, -1), has_beat),
        ],
    )


def tools_menu(desk: Desk) -> Menu:
    cursor, finder = desk.cursor, desk.finder

    def has_page() -> bool:
        return desk.document.source is not None

    def has_matches() -> bool:
        return bool(finder.matches)

    def can_mark() -> bool:
        return has_matches() and desk.document.review is not None

    marking = [
        Command(f"Matches as {wave.name}", f"Alt+{key}", partial(finder.mark_as, wave), can_mark)
        for wave, key in zip(WAVES, "PJT", strict=True)
    ]
    return Menu(
        "T&ools",
        [
            Command("Cursor, then stretch, then other end", "K", cursor.advance, has_page),
            Command("Calipers", "C", cursor.toggle_calipers, has_page, lambda: cursor.calipers, "ruler"),
            Command("March the calipers", "Shift+C", cursor.toggle_marching, has_page, lambda: cursor.marching),
            Command("Both ends earlier", "Ctrl+Shift+Left", partial(cursor.walk, -1), lambda: cursor.stretch_s),
            Command("Both ends later", "Ctrl+Shift+Right", partial(cursor.walk, 1), lambda: cursor.stretch_s),
            Command("Put the cursor away", "Esc", cursor.put_away, partial(Escape.CURSOR.is_next, desk)),
            None,
            Command("Find all like this", "Ctrl+F", finder.find, has_page),
            Command("Next match", "F3", partial(finder.step, 1), has_matches),
            Command("Previous match", "Shift+F3", partial(finder.step, -1), has_matches),
            Command("Raise the threshold", "Alt+Up", partial(finder.step_threshold, 1), lambda: finder.search),
            Command("Lower the threshold", "Alt+Down", partial(finder.step_threshold, -1), lambda: finder.search),
            Menu(
                "Mark the matches as", [*marking, Command("Matches as beats", "Alt+B", finder.add_as_beats, can_mark)]
            ),
            Command("Close the search", "Esc", finder.close, partial(Escape.SEARCH.is_next, desk)),
        ],
    )
