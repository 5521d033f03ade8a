"""The main window. It only puts the views together: they draw the models on its `Desk`, and never call each other."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow

from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.opener import Dialogs
from ecgstation.gui.dialogs.sign_and_print import SignAndPrint
from ecgstation.gui.dialogs.signing import Signing
from ecgstation.gui.frame.lock_bar import LockBar
from ecgstation.gui.frame.status_bar import StatusBar
from ecgstation.gui.frame.urgent_strip import UrgentStrip
from ecgstation.gui.frame.window_memory import WindowMemory
from ecgstation.gui.frame.workspace import Workspace
from ecgstation.gui.kit.actions import Actions
from ecgstation.gui.kit.banner import Banner
from ecgstation.gui.kit.style_sheet import palette, style_sheet
from ecgstation.gui.menus.bar import menus
from ecgstation.gui.menus.popups import Popups
from ecgstation.gui.menus.review import review_menu
from ecgstation.gui.menus.toolbar import ToolBar
from ecgstation.gui.sidebar.opinion import Opinion
from ecgstation.gui.sidebar.summary import Summary


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.desk = Desk(self)
        self._make_views()
        self._make_commands()
        self._arrange()
        self._offer_commands()
        self._keep_commands_true()
        self._link_views()
        self._route_messages()
        self._follow_title_and_theme()
        self._window_memory = WindowMemory(self, self.desk, self.workspace)
        self.paper.setFocus()

    def show_as_left(self) -> None:
        """From here on, the user's settings are kept."""
        self._window_memory.resume()
        self.show()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_path(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_path(event.mimeData()):
            # Accepted as a move, the file manager would delete the recording.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.desk.library.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (
            self.sign_and_print.holds_up(self.close)
            or self.desk.autosave.holds_up(self.close)
            or not self.dialogs.may_quit()
        ):
            event.ignore()
        else:
            self._window_memory.write()
            self.desk.worker.stop()
            self.desk.autosave.begin(None)

    def _make_views(self) -> None:
        desk = self.desk
        self.banner = Banner()
        self.urgent = UrgentStrip(desk.reading)
        self.workspace = space = Workspace(desk)
        self.paper, self.disclosure = space.sheet.paper, space.sheet.disclosure
        self.overview, self.scale_box = space.overview, space.scale_box
        self.panels, self.recordings = space.panels, space.recordings
        self.summary = Summary(desk)
        self.status = StatusBar(desk)
        self.opinion = Opinion(desk)

    def _make_commands(self) -> None:
        desk = self.desk
        self.signing = Signing(self, desk)
        self.sign_and_print = SignAndPrint(self, desk, self.signing)
        self.dialogs = Dialogs(self, desk, self.workspace.pictures)
        self.popups = Popups(self, desk)
        review = review_menu(
            desk, self.dialogs, self.signing, self.sign_and_print, self.summary, self.opinion, self.panels.comparison
        )
        table = menus(desk, self.dialogs, self.popups, self.panels, self.recordings, self.banner, review)
        self.commands = Actions(self, table)

    def _arrange(self) -> None:
        self.lock_bar = LockBar(self.desk, self.commands)
        self.workspace.arrange((self.banner, self.lock_bar, self.urgent), (self.summary, self.opinion))
        self.addToolBar(ToolBar(self.desk.display, self.desk.document, self.commands))
        self.setCentralWidget(self.workspace)
        self.setStatusBar(self.status)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAcceptDrops(True)

    def _offer_commands(self) -> None:
        """The buttons and small menus within the views are commands of the menu bar."""
        commands, panels = self.commands, self.panels
        self.popups.offer(commands)
        self.opinion.offer(commands, self.signing)
        panels.rhythm.offer(commands)
        self.scale_box.size_button.clicked.connect(commands["True size"].trigger)
        panels.comparison.choose.clicked.connect(commands["Compare with an earlier recording…"].trigger)
        panels.likes.make.setMenu(commands.menus["Mark the matches as"])
        self.summary.measurements.formula.setMenu(commands.menus["QTc formula"])

    def _keep_commands_true(self) -> None:
        desk, panels = self.desk, self.panels
        desk.document.changed.connect(self._refresh_unless_moving)
        of_views = (
            self.banner.changed,
            self.sign_and_print.changed,
            panels.currentChanged,
            panels.rhythm.trends.changed,
        )
        for changed in (*desk.changes(), *of_views):
            changed.connect(self.commands.refresh_soon)

    def _link_views(self) -> None:
        panels, summary = self.panels, self.summary
        summary.findings.screen_wanted.connect(panels.show_infarction)
        for view in (self.paper, panels.scale_space.view, panels.averaged.all_leads):
            view.menu_wanted.connect(self.popups.show_context)
        for typed_in in (self.opinion, summary.patient):
            typed_in.left.connect(self.workspace.sheet.setFocus)

    def _route_messages(self) -> None:
        desk, banner = self.desk, self.banner
        for failed in (desk.library.failed, desk.traces.failed, desk.document.failed):
            failed.connect(banner.say)
        desk.document.opened.connect(banner.dismiss)
        desk.library.passed_over.connect(banner.offer_import)
        banner.offer.clicked.connect(desk.library.ask_waiting)
        desk.library.asked.connect(self.dialogs.ask_import)
        self.sign_and_print.told.connect(self.status.tell_of_report)
        for pointed in (self.paper.pointed, self.disclosure.pointed):
            pointed.connect(self.status.show_reading)

    def _follow_title_and_theme(self) -> None:
        self.desk.document.opened.connect(self._show_title)
        self.desk.display.themed.connect(self._apply_theme)
        self._show_title()
        self._apply_theme()

    def _refresh_unless_moving(self) -> None:
        if not self.desk.document.is_still_moving:
            self.commands.refresh_soon()

    def _show_title(self) -> None:
        source = self.desk.document.source
        # Qt takes `[*]` in a title for its own sign of change, unless it is doubled.
        self.setWindowTitle(f"{source.title.replace('[*]', '[*][*]')} – ecgstation" if source else "ecgstation")

    def _apply_theme(self) -> None:
        theme = self.desk.display.theme
        QApplication.setPalette(palette(theme))
        self.setStyleSheet(style_sheet(theme))
        self.commands.colour_icons(theme)


def _dropped_path(dropped: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()), None)
