"""The bar that shows how far a job on the worker has come."""

from PySide6.QtWidgets import QProgressBar

STEPS = 200


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False, maximum=STEPS)

    def advance(self, share: float) -> None:
        # Qt would otherwise paint at once all that is due in the window, in the middle of whatever reports progress.
        self.setUpdatesEnabled(False)
        self.setValue(round(share * STEPS))
        self.setUpdatesEnabled(True)

    def set_endless(self, is_endless: bool) -> None:
        """For work whose length is not known."""
        self.setMaximum(0 if is_endless else STEPS)
