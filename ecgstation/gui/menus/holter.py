"""The commands of a Holter review, with their keys."""

from functools import partial

from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.go_to_time import GoToTime
from ecgstation.gui.holter.bins import INTERVALS
from ecgstation.gui.holter.trends import ZOOM_STEP, Trends
from ecgstation.gui.kit.actions import Command, Menu
from ecgstation.gui.kit.file_dialogs import present


def holter_menu(desk: Desk, trends: Trends) -> Menu:
    events, display, document = desk.events, desk.display, desk.document

    def has_events() -> bool:
        return events.kind is not None

    def has_trends() -> bool:
        return desk.rhythm.digest is not None

    def has_start() -> bool:
        return document.source is not None and document.source.recording.started is not None

    def interval(key: str, name: str) -> Command:
        return Command(f"Trend of {name}", "", partial(trends.choose, key), checked=lambda: trends.chosen == key)

    intervals = [interval(key, name) for key, name in INTERVALS.items()]
    return Menu(
        "Ho&lter",
        [
            Command("Next event", ".", partial(events.step, 1), has_events),
            Command("Previous event", ",", partial(events.step, -1), has_events),
            Command("Longest pause", "Shift+F2", events.go_to_longest_pause, events.longest_pause),
            Command("Next kind of event", "Ctrl+.", partial(events.step_kind, 1), has_events),
            Command("Previous kind of event", "Ctrl+,", partial(events.step_kind, -1), has_events),
            Command("Sort events by the next column", "/", events.sort_by_next, has_events),
            Command("Dismiss this event", "Shift+X", events.dismiss, events.can_dismiss),
            None,
            Menu("Trend", [*intervals, None, Command("Next trend", "Shift+U", trends.choose_next)]),
            Command("Zoom in on the trends", "Alt+= Alt++", partial(trends.zoom_by, ZOOM_STEP), has_trends),
            Command("Zoom out of the trends", "Alt+-", partial(trends.zoom_by, 1 / ZOOM_STEP), has_trends),
            Command("Trends of the whole recording", "Alt+0", trends.fit, has_trends),
            None,
            Command(
                "Go to a time…", "Ctrl+J", lambda: present(GoToTime(trends.window(), desk)), lambda: document.source
            ),
            Command(
                "Times of day",
                "Ctrl+Shift+T",
                lambda: display.set(times_of_day=not display.look.times_of_day),
                has_start,
                lambda: has_start() and display.look.times_of_day,
            ),
        ],
    )
