"""The kinds of event with their counts, and beside them the events of one kind. Only the rows in sight are written."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QStackedLayout,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import ElidedLabel, label

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
KINDS_WIDTH_PX, EVENTS_WIDTH_PX, COUNT_PX, FIGURE_PX, ROW_PX = 160, 232, 46, 62, 19
NO_EVENTS = "No episodes, and no V or S beats, are marked."
_TOP = QModelIndex()
_ALIGNMENTS = [
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
]


class _Table(QAbstractTableModel):
    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self.desk, self.stepper = desk, desk.events

    def reset(self) -> None:
        self.beginResetModel()
        self.endResetModel()


class KindsModel(_Table):
    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.stepper.kinds)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 2

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if index.row() >= self.rowCount():
            return None
        kind = self.stepper.kinds[index.row()]
        if role == Role.DisplayRole:
            count = kind.worst_figure.removesuffix("/min") if kind.is_extreme else f"{len(kind):,}"
            return count if index.column() else kind.short_name
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole):
            return f"{kind.name}: the {len(kind)} most extreme" if kind.is_extreme else kind.name
        if role == Role.ForegroundRole and kind.is_extreme:
            return QColor(self.desk.display.theme.muted)
        return _ALIGNMENTS[index.column()] if role == Role.TextAlignmentRole else None


class EventsModel(_Table):
    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.stepper.order)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 1 + len(self.stepper.kind.figures) if self.stepper.kind else 0

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        kind, digest, column = self.stepper.kind, self.desk.rhythm.digest, index.column()
        if role == Role.DisplayRole and kind and digest and self.hasIndex(index.row(), column):
            event = int(self.stepper.order[index.row()])
            if column:
                return kind.figures[column - 1].text(event)
            return self.desk.viewport.clock.at(float(kind.start[event] / digest.sequence.fs))
        return _ALIGNMENTS[column > 0] if role == Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        stepper, kind = self.stepper, self.stepper.kind
        if kind is None or orientation != Qt.Orientation.Horizontal or section > len(kind.figures):
            return None
        if role == Role.DisplayRole:
            falls = (section > 0 and kind.figures[section - 1].worst > 0) != stepper.is_reversed
            heading = kind.figures[section - 1].heading if section else "Time"
            return heading + (" ▾" if falls else " ▴") * (section == stepper.column)
        if role == Role.ToolTipRole:
            return "Click to sort by this, and again to turn the order round (/)"
        return _ALIGNMENTS[section > 0] if role == Role.TextAlignmentRole else None


class EventLists(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._stepper = stepper = desk.events
        self._models = KindsModel(desk, self), EventsModel(desk, self)
        self.kinds = _view(self._models[0], "Kinds of event, the gravest first", KINDS_WIDTH_PX)
        self.events = _view(self._models[1], "Events of this kind", EVENTS_WIDTH_PX)
        self.kinds.horizontalHeader().hide()
        self.place = ElidedLabel("small")
        self.buttons = [link(name) for name in ("Previous event", "Next event", "Dismiss this event")]
        self.none = label(NO_EVENTS, "empty", wrap=True)
        self.none.setAlignment(Qt.AlignmentFlag.AlignCenter)
        both, self._pages = QWidget(), QStackedLayout(self)
        self._pages.addWidget(both)
        self._pages.addWidget(self.none)
        foot, right, layout = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(both)
        foot.setContentsMargins(5, 0, 0, 0)
        for part in (self.place, *self.buttons):
            foot.addWidget(part, int(part is self.place))
        right.addWidget(self.events)
        right.addLayout(foot)
        layout.addWidget(self.kinds)
        layout.addLayout(right)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(2)
        self.setFixedWidth(KINDS_WIDTH_PX + EVENTS_WIDTH_PX + 2)
        self.kinds.pressed.connect(lambda index: stepper.choose(stepper.kinds[index.row()]))
        self.events.pressed.connect(lambda index: stepper.go_to(index.row()))
        self.events.horizontalHeader().sectionClicked.connect(stepper.sort)
        for changed in (stepper.listed, desk.display.changed):
            changed.connect(self._list)
        stepper.moved.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _list(self) -> None:
        if not self.isVisible():
            return
        self._pages.setCurrentIndex(int(self._stepper.kind is None))
        for view, model, figure_px in zip((self.kinds, self.events), self._models, (COUNT_PX, FIGURE_PX), strict=True):
            model.reset()
            header = view.horizontalHeader()
            for column in range(model.columnCount()):
                header.setSectionResizeMode(column, header.ResizeMode.Fixed if column else header.ResizeMode.Stretch)
                if column:
                    header.resizeSection(column, figure_px + 24 * (view is self.events and model.columnCount() == 2))
        self._follow()

    def _follow(self) -> None:
        kind, row = self._stepper.kind, self._stepper.row
        if not self.isVisible() or kind is None:
            return
        self.kinds.selectRow([each.code for each in self._stepper.kinds].index(kind.code))
        if row is not None:
            self.events.selectRow(row)
        self.place.setText("" if row is None else f"{row + 1:,} of {len(kind):,}")


def link(name: str) -> QToolButton:
    button = QToolButton()
    button.setObjectName("link")
    button.setAccessibleName(name)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def _view(model: _Table, name: str, width_px: int) -> QTableView:
    view = QTableView(showGrid=False, wordWrap=False)
    view.setAccessibleName(name)
    view.setToolTip(f"{name}. Click one to go there")
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    view.setModel(model)
    view.setObjectName("events")
    view.setFixedWidth(width_px)
    view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.horizontalHeader().setHighlightSections(False)
    rows = view.verticalHeader()
    rows.hide()
    rows.setMinimumSectionSize(ROW_PX)
    rows.setDefaultSectionSize(ROW_PX)
    rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    return view
