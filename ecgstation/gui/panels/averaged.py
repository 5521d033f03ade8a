"""The averaged cycle of the minute that holds the selected beat, and the cycles that are in it or left out."""

from collections.abc import Callable, Hashable

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.gui.background import jobs
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import row
from ecgstation.gui.panels.base import Panel
from ecgstation.gui.panels.cycle_list import CycleList
from ecgstation.gui.panels.cycle_plots import MembersPlot
from ecgstation.gui.panels.superimposed import AllLeadsPlot


class AveragedPanel(Panel[Floats]):
    rests_on_the_average = True

    def __init__(self, desk: Desk) -> None:
        parts = MembersPlot(desk), AllLeadsPlot(desk), CycleList(desk)
        parts[0].setAccessibleName("Average of the selected lead over its cycles")
        parts[1].setAccessibleName("All leads superimposed, with the global markers")
        super().__init__(desk, row(*parts, shares=(2, 3)), "averaged cycle")
        self.members, self.all_leads, self.cycles = parts

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], Floats]]:
        review = self.desk.document.review
        if review is None:
            return None, lambda: np.empty(0)
        index = review.analysis.epoch_of(beat)
        # The cycles are levelled as the average is, so they are cut again when its members change.
        return (index, self.desk.document.averagings), lambda: jobs.cycles(review, index)

    def present(self, result: Floats) -> str | None:
        analysis, beat = self.desk.document.analysis, self.desk.document.selection.beat
        if analysis and beat is not None:
            index = analysis.epoch_of(beat)
            for plot in (self.members, self.all_leads):
                plot.show_cycles(index, result)
            self.cycles.show_epoch(index)
        return None
