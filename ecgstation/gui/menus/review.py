"""The commands for writing, signing and keeping a review."""

from functools import partial

from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.opener import Dialogs
from ecgstation.gui.dialogs.sign_and_print import SIGN_AND_PRINT, SignAndPrint
from ecgstation.gui.dialogs.signing import Signing
from ecgstation.gui.frame.lock_bar import ANEW, COPY, RELOAD, REOPEN
from ecgstation.gui.kit.actions import Command, Menu
from ecgstation.gui.menus.correcting import Escape
from ecgstation.gui.panels.comparison import ComparisonPanel
from ecgstation.gui.sidebar.opinion import Opinion
from ecgstation.gui.sidebar.summary import Summary


def review_menu(
    desk: Desk,
    dialogs: Dialogs,
    signing: Signing,
    sign_and_print: SignAndPrint,
    summary: Summary,
    opinion: Opinion,
    panel: ComparisonPanel,
) -> Menu:
    document, autosave, comparer = desk.document, desk.autosave, desk.comparer

    def can_reopen() -> bool:
        return document.review is not None and document.review.is_signed and not document.lock

    return Menu(
        "&Review",
        [
            Command("Patient's details", "Ctrl+I", summary.patient.toggle, document.can_edit),
            _findings_menu(desk, summary),
            Command("Add a finding", "Ctrl+G", opinion.box.setFocus, document.can_edit),
            Command("Write the conclusion", "Ctrl+M", opinion.write_conclusion, document.can_edit),
            None,
            Command("Sign", "F12", signing.sign, document.can_edit),
            # Held down, the key would sign recordings that nobody has read.
            Command(
                SIGN_AND_PRINT,
                "Ctrl+Shift+P",
                sign_and_print.run,
                sign_and_print.is_possible,
                icon="printer-check",
                repeats=False,
            ),
            Command(
                "Printer for signed reports…", "Alt+Shift+P", sign_and_print.ask_printer, sign_and_print.can_ask_printer
            ),
            Command(REOPEN, "Shift+F12", desk.editor.reopen, can_reopen),
            Command("Your name…", "Ctrl+F12", signing.ask_name),
            Command("Log of edits…", "Ctrl+Shift+H", signing.show_log, lambda: document.review),
            None,
            Command("Compare with an earlier recording…", "Ctrl+Shift+K", dialogs.compare, lambda: document.review),
            Command("Compare all leads, or one", "Shift+K", panel.toggle_leads, lambda: comparer.earlier),
            Command("Stop comparing", "Ctrl+Shift+X", comparer.drop, lambda: comparer.path),
            None,
            Command(COPY, "Ctrl+Shift+S", signing.save_copy, lambda: autosave.has_file),
            Command(ANEW, "Ctrl+Shift+N", autosave.start_anew, lambda: autosave.can_start_anew),
            Command(RELOAD, "Ctrl+Shift+R", desk.library.reload, lambda: document.lock or autosave.failure),
        ],
    )


def _findings_menu(desk: Desk, summary: Summary) -> Menu:
    reading, listing = desk.reading, summary.findings
    return Menu(
        "Findings",
        [
            Command("Next finding", "]", partial(reading.step, 1), lambda: reading.listed),
            Command("Previous finding", "[", partial(reading.step, -1), lambda: reading.listed),
            Command("Next place of this finding", "Alt+]", reading.go_on, reading.has_beats),
            Command(
                "Put the highlight away", "Esc", partial(reading.choose, None), partial(Escape.FINDING.is_next, desk)
            ),
            None,
            Command("Accept this finding", "Alt+Y", reading.accept, reading.can_judge),
            Command("Reject or remove this finding", "Alt+N", reading.reject, reading.can_judge),
            Command("Take this verdict back", "Alt+Z", reading.restore, reading.can_judge),
            Command("Accept all findings", "Alt+Shift+Y", reading.accept_all, reading.can_accept_all),
            Command("Take all verdicts back", "Alt+Shift+Z", reading.restore_all, desk.document.can_edit),
            None,
            Command(
                "Reasons for withheld findings",
                "Alt+W",
                listing.toggle_withheld,
                lambda: reading.findings and reading.findings.withheld,
                lambda: listing.is_unfolded,
            ),
        ],
    )
