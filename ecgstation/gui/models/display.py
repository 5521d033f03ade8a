"""How the user has chosen to see recordings. It outlasts any one of them."""

from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.kit.theme import PAPER, Theme
from ecgstation.gui.models.layout import STANDARD_GAIN_MM_MV, STANDARD_SPEED_MM_S, Layout
from ecgstation.scales import GAINS_MM_MV, SPEEDS_MM_S

# By key, the default first. The engine's own list would load SciPy before the window shows; a test keeps the two equal.
QTC_FORMULAS = {f"qtc_{name.lower()}_ms": name for name in ("Fridericia", "Bazett", "Framingham", "Hodges")}


@dataclass(frozen=True)
class Look:
    layout: Layout = Layout.THREE_BY_FOUR
    speed_mm_s: float = STANDARD_SPEED_MM_S
    gain_mm_mv: float = STANDARD_GAIN_MM_MV
    filters: Filters = field(default_factory=Filters)
    bands: bool = True
    times_of_day: bool = True
    theme: Theme = PAPER
    qtc: str = next(iter(QTC_FORMULAS))
    true_size: bool = False
    screen_px_per_mm: float | None = None
    """None until the screen that the window is on has been calibrated."""


class Display(QObject):
    changed = Signal()
    themed = Signal()
    retimed = Signal()
    """Times of day have been turned on or off."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.look = Look()

    @property
    def theme(self) -> Theme:
        return self.look.theme

    def set(self, **changes: Any) -> None:
        before, self.look = self.look, replace(self.look, **changes)
        if self.look.theme is not before.theme:
            self.themed.emit()
        if self.look.times_of_day != before.times_of_day:
            self.retimed.emit()
        self.changed.emit()

    def toggle_filter(self, name: str) -> None:
        self.set(filters=self.look.filters.toggled(name))

    def step_speed(self, step: int) -> None:
        self.set(speed_mm_s=_stepped(SPEEDS_MM_S, self.look.speed_mm_s, step))

    def step_gain(self, step: int) -> None:
        self.set(gain_mm_mv=_stepped(GAINS_MM_MV, self.look.gain_mm_mv, step))

    def next_qtc(self) -> None:
        keys = list(QTC_FORMULAS)
        self.set(qtc=keys[(keys.index(self.look.qtc) + 1) % len(keys)])


def _stepped(choices: tuple[float, ...], current: float, step: int) -> float:
    return choices[min(max(choices.index(current) + step, 0), len(choices) - 1)]
