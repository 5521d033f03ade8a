"""Everything that the user can do, with its menu and its keys."""

from dataclasses import fields
from functools import partial

from ecgstation.engine.conditioning.filters import BASELINE_CUTOFF_HZ, MUSCLE_CUTOFF_HZ, Filters
from ecgstation.engine.methods import METHODS
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.opener import Dialogs
from ecgstation.gui.frame.lock_bar import NEXT
from ecgstation.gui.frame.recording_list import RecordingList
from ecgstation.gui.kit.actions import Command, Menu
from ecgstation.gui.kit.banner import Banner
from ecgstation.gui.kit.theme import DARK, PAPER
from ecgstation.gui.menus.correcting import Escape, correct_menu, tools_menu
from ecgstation.gui.menus.holter import holter_menu
from ecgstation.gui.menus.popups import Popups
from ecgstation.gui.models import stepping
from ecgstation.gui.models.display import QTC_FORMULAS, Display
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.models.viewport import ZOOM_STEP
from ecgstation.gui.panels.lead_table import can_copy, copy_table
from ecgstation.gui.panels.tabs import PanelTabs
from ecgstation.scales import GAINS_MM_MV, SPEEDS_MM_S

LARGE_NUDGE_MS = 10.0
FILTER_NAMES = {
    "baseline": f"Remove baseline wander ({BASELINE_CUTOFF_HZ:g} Hz)",
    "mains": "Remove mains hum",
    "denoise": "Wavelet denoising",
    "muscle": f"Muscle filter ({MUSCLE_CUTOFF_HZ:g} Hz)",
    "harmonics": "Remove drift up to the heart rate (may shift ST)",
}


def menus(
    desk: Desk,
    dialogs: Dialogs,
    popups: Popups,
    panels: PanelTabs,
    recordings: RecordingList,
    banner: Banner,
    review: Menu,
) -> list[Menu]:
    table = [
        _file(desk, dialogs),
        _edit(desk),
        correct_menu(desk, popups),
        tools_menu(desk),
        _view(desk, dialogs, panels, recordings, banner),
        _go(desk),
        holter_menu(desk, panels.rhythm.trends),
        _analysis(desk, dialogs),
        review,
    ]
    keys = Command("Keys and mouse", "F1", lambda: dialogs.show_keys(table))
    table.append(Menu("&Help", [keys, Command("About ecgstation", "Shift+F1", dialogs.show_about)]))
    return table


def _file(desk: Desk, dialogs: Dialogs) -> Menu:
    library = desk.library
    return Menu(
        "&File",
        [
            Command("Open…", "Ctrl+O", dialogs.open_file, icon="folder-open-outline"),
            Command("Open folder…", "Ctrl+Shift+O", dialogs.open_folder),
            Menu(
                "Recent",
                [
                    Command("Back to the last recording", "Alt+Home", desk.recent.open_last, desk.recent.last),
                    Command("Clear this list", "", desk.recent.clear, lambda: desk.recent.paths),
                ],
            ),
            Command("Open the simulated recording", "Ctrl+Shift+D", partial(library.open, None)),
            Command("Import the file that is waiting…", "Ctrl+R", library.ask_waiting, lambda: library.waiting),
            Command("Rate, unit and channels…", "Ctrl+Shift+I", library.ask_again, library.can_ask_again),
            None,
            Command("Next recording", "Ctrl+Down", partial(library.step, 1), partial(library.beside, 1)),
            Command("Previous recording", "Ctrl+Up", partial(library.step, -1), partial(library.beside, -1)),
            Command(NEXT, "Ctrl+Shift+Down", desk.statuses.open_next_unsigned, desk.statuses.next_unsigned),
            None,
            Command("Report…", "Ctrl+P", dialogs.report, lambda: desk.document.review, icon="file-document-outline"),
            Command("Export…", "Ctrl+E", dialogs.export, lambda: desk.document.review),
            None,
            Command("Quit", "Ctrl+Q", dialogs.quit),
        ],
    )


def _edit(desk: Desk) -> Menu:
    document, editor = desk.document, desk.editor

    def has_mark() -> bool:
        return document.selection.has_marker

    def can_nudge() -> bool:
        return has_mark() or desk.cursor.shown

    def nudge(way: int, *, large: bool = False) -> None:
        if has_mark():
            desk.mover.nudge(way, LARGE_NUDGE_MS * large)
        else:
            desk.cursor.nudge(way, large=large)

    return Menu(
        "&Edit",
        [
            Command("Undo", "Ctrl+Z", editor.undo, editor.can_undo, icon="undo"),
            Command("Redo", "Ctrl+Shift+Z Ctrl+Y", editor.redo, editor.can_redo, icon="redo"),
            None,
            Command("Select next marker", "M", partial(stepping.step_mark, document, 1), document.has_beat),
            Command("Select previous marker", "Shift+M", partial(stepping.step_mark, document, -1), document.has_beat),
            Command(
                "Select next global marker", "A", partial(stepping.step_global_mark, document, 1), document.has_beat
            ),
            Command(
                "Select previous global marker",
                "Shift+A",
                partial(stepping.step_global_mark, document, -1),
                document.has_beat,
            ),
            Command("Deselect marker", "Esc", document.drop_mark, partial(Escape.MARKER.is_next, desk)),
            None,
            Command("Marker or cursor a sample earlier", "Left", partial(nudge, -1), can_nudge),
            Command("Marker or cursor a sample later", "Right", partial(nudge, 1), can_nudge),
            Command("Marker or cursor a stride earlier", "Shift+Left", partial(nudge, -1, large=True), can_nudge),
            Command("Marker or cursor a stride later", "Shift+Right", partial(nudge, 1, large=True), can_nudge),
            Command("Accept doubtful marker as it is", "Return Enter", desk.mover.accept, desk.doubts.is_selected),
            None,
            Command("Copy the lead table", "Ctrl+C", partial(copy_table, document), partial(can_copy, document)),
        ],
    )


def _choice(display: Display, text: str, keys: str, name: str, value: object) -> Command:
    return Command(
        text, keys, partial(display.set, **{name: value}), checked=lambda: getattr(display.look, name) == value
    )


def _paper_settings(display: Display) -> list[Menu]:
    def switch(name: str, keys: str) -> Command:
        toggle = partial(display.toggle_filter, name)
        return Command(FILTER_NAMES[name], keys, toggle, checked=lambda: getattr(display.look.filters, name))

    speeds = [_choice(display, f"{speed:g} mm/s", "", "speed_mm_s", speed) for speed in SPEEDS_MM_S]
    gains = [_choice(display, f"{gain:g} mm/mV", "", "gain_mm_mv", gain) for gain in GAINS_MM_MV]
    faster = Command("Faster paper", "W", partial(display.step_speed, 1))
    slower = Command("Slower paper", "Shift+W", partial(display.step_speed, -1))
    more = Command("More gain", "G", partial(display.step_gain, 1))
    less = Command("Less gain", "Shift+G", partial(display.step_gain, -1))
    return [
        Menu("Layout", [_choice(display, each.value, f"{n}", "layout", each) for n, each in enumerate(Layout, 1)]),
        Menu("Speed", [*speeds, None, faster, slower]),
        Menu("Gain", [*gains, None, more, less]),
        Menu("Filters", [switch(each.name, f"Ctrl+{n}") for n, each in enumerate(fields(Filters), 1)]),
    ]


def _view(desk: Desk, dialogs: Dialogs, panels: PanelTabs, recordings: RecordingList, banner: Banner) -> Menu:
    display, document, annotators = desk.display, desk.document, desk.annotators

    def has_page() -> bool:
        return document.source is not None

    def zoom(factor: float) -> None:
        desk.pages.zoom_by(factor)

    def is_dark() -> bool:
        return display.theme is DARK

    def toggle_theme() -> None:
        display.set(theme=PAPER if is_dark() else DARK)

    def has_bands() -> bool:
        return display.look.bands

    def only_message() -> bool:
        return not banner.isHidden() and Escape.MESSAGE.is_next(desk)

    tabs = [
        Command(panels.tabText(n), keys, partial(panels.toggle, n), checked=partial(panels.shows, n))
        for n, keys in enumerate(panels.keys)
    ]
    return Menu(
        "&View",
        [
            *_paper_settings(display),
            None,
            Command("Zoom in", "+ = Ctrl++ Ctrl+=", partial(zoom, ZOOM_STEP), has_page, icon="magnify-plus-outline"),
            Command("Zoom out", "- Ctrl+-", partial(zoom, 1 / ZOOM_STEP), has_page, icon="magnify-minus-outline"),
            Command("Fit the page", "0 Ctrl+0", lambda: desk.pages.fit(), has_page, icon="fit-to-screen-outline"),
            Command("True size", "9", dialogs.true_size.toggle, lambda: has_page() and not desk.disclosure.is_shown),
            Command("Calibrate this screen…", "Ctrl+9", dialogs.true_size.calibrate),
            None,
            Menu("Panel", [*tabs, None, panels.spectra.menu(), panels.infarction.command()]),
            Command("Recordings in this folder", "Ctrl+L", recordings.toggle, checked=lambda: recordings.wanted),
            Menu(
                "Annotations of the file",
                [Command("Next annotator", "Ctrl+K", annotators.choose_next, lambda: annotators.names)],
            ),
            Command("Wave bands", "B", lambda: display.set(bands=not has_bands()), checked=has_bands),
            Command("Dark theme", "Ctrl+T", toggle_theme, checked=is_dark, icon="weather-night"),
            None,
            Command("Dismiss the message", "Esc", banner.dismiss, only_message),
        ],
    )


def _go(desk: Desk) -> Menu:
    document, view = desk.document, desk.viewport

    def has_page() -> bool:
        return document.source is not None

    def has_review() -> bool:
        return document.review is not None

    return Menu(
        "&Go",
        [
            Command("Next beat", "Ctrl+Right", partial(_step_beat, desk, 1), document.has_beat),
            Command("Previous beat", "Ctrl+Left", partial(_step_beat, desk, -1), document.has_beat),
            Command("Next lead", "Down", partial(stepping.step_lead, document, 1), has_page),
            Command("Previous lead", "Up", partial(stepping.step_lead, document, -1), has_page),
            Command("Next doubtful marker", "D", partial(desk.doubts.step, 1), document.has_beat),
            Command("Previous doubtful marker", "Shift+D", partial(desk.doubts.step, -1), document.has_beat),
            Command("Next rejected cycle", "R", partial(stepping.step_rejected, document, 1), document.has_beat),
            Command(
                "Previous rejected cycle", "Shift+R", partial(stepping.step_rejected, document, -1), document.has_beat
            ),
            Command("Next P wave with no QRS", "H", partial(desk.corrector.step_lone_p, 1), has_review),
            Command("Previous P wave with no QRS", "Shift+H", partial(desk.corrector.step_lone_p, -1), has_review),
            Command("Informative cycle", "I", partial(stepping.go_to_informative, document), document.has_beat),
            None,
            Command("One second on", "Alt+Right", partial(view.scroll_by, 1), has_page),
            Command("One second back", "Alt+Left", partial(view.scroll_by, -1), has_page),
            Command("Next page", "PgDown Space", lambda: desk.pages.turn_pages(1), has_page),
            Command("Previous page", "PgUp Shift+Space", lambda: desk.pages.turn_pages(-1), has_page),
            Command("Start of the recording", "Home", partial(view.scroll_to, 0), has_page),
            Command("End of the recording", "End", lambda: view.scroll_to(view.duration_s), has_page),
        ],
    )


def _step_beat(desk: Desk, way: int) -> None:
    """The cursor comes along, and so takes a stretch or the calipers from beat to beat."""
    document, analysis, time_s = desk.document, desk.document.analysis, desk.cursor.time_s
    if analysis is None or time_s is None or document.selection.has_marker:
        stepping.step_beat(document, way)
        return
    beats, sample = analysis.beats, round(time_s * analysis.fs)
    beat = int(beats.searchsorted(sample, "right") if way > 0 else beats.searchsorted(sample) - 1)
    if 0 <= beat < len(beats):
        document.select(document.selection.lead, beat)
        desk.cursor.go_to(beats[beat] / analysis.fs)


def _analysis(desk: Desk, dialogs: Dialogs) -> Menu:
    library = desk.library

    def method(name: str, keys: str) -> Command:
        use = partial(library.use_method, name)
        return Command(f"{name.capitalize()} boundaries", keys, use, checked=lambda: library.method == name)

    methods = [method(name, f"Alt+{n}") for n, name in enumerate(METHODS, 1)]
    formulas = [_choice(desk.display, f"QTc {name}", "", "qtc", key) for key, name in QTC_FORMULAS.items()]
    return Menu(
        "&Analysis",
        [
            Command("Analyse again", "F5", library.analyse, lambda: desk.document.source and not library.busy),
            Command("Cancel", "Esc", library.cancel, partial(Escape.WORK.is_next, desk)),
            None,
            *methods,
            None,
            Menu("QTc formula", [*formulas, None, Command("Next QTc formula", "U", desk.display.next_qtc)]),
            None,
            Command("Prescribe…", "Ctrl+D", dialogs.prescribe, icon="pill"),
        ],
    )
