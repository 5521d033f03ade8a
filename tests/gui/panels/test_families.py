import shutil

import numpy as np
import pytest

from ecgstation import read
from ecgstation.gui.models.viewport import HEADER_PX
from ecgstation.gui.panels.family_cards import CARD
from ecgstation.review.editing import edits
from ecgstation.review.review import Review
from ecgstation.review.reworking.reanalysis import Reanalyser
from ecgstation.review.storage.store import ReviewFile


@pytest.fixture
def user(blank, holter, tmp_path):
    """The cards are of families 2, 3 and 1."""
    for file in holter[0].path.parent.iterdir():
        shutil.copy(file, tmp_path)
    review = Review(read(tmp_path / "h.hea"), holter[1])
    review.apply(edits.set_conclusion("To be read"))
    ReviewFile(review.recording).save(review.journal.seal(), review.status)
    blank.open(tmp_path / "h.hea").do("F4")
    return blank


def card(user, row):
    cards = user.window.panels.families.cards
    return cards.visualItemRect(cards.item(row)).center()


def click_card(user, row):
    user.click(user.window.panels.families.cards.viewport(), card(user, row))


def classes(user, holter, family):
    return "".join(user.document.analysis.classes[holter[1].families == family])


def test_a_key_relabels_the_family_and_among_its_beats_only_one(user, holter, monkeypatch):
    panel = user.window.panels.families
    assert panel.cards.item(0).text() == "Family 2: ventricular, 8 beats"
    click_card(user, 0)
    assert user.document.selection.beat == 30
    assert user.drawn_in(panel.cards, user.desk.display.theme.trace).sum() > 300
    user.do("N")
    assert panel.cards.item(0).text() == "Family 2: normal (corrected), 8 beats"
    assert not user.document.review.pending
    assert user.document.analysis.measurements.value("qt_ms")

    with monkeypatch.context() as patch:
        patch.setattr(Reanalyser, "part", None)
        reopened = ReviewFile(user.document.review.recording).load()
    assert reopened.analysis.to_dict() == user.document.analysis.to_dict()

    user.click(panel.members, panel.members.cell(1).center())
    user.do("Right", "S")
    assert (user.document.selection.beat, classes(user, holter, 2)) == (100, "NNSNNNNN")
    user.do("Ctrl+Z", "Ctrl+Z")
    assert classes(user, holter, 2) == "V" * 8


def test_a_key_meant_for_a_beat_does_not_relabel_its_family(user):
    user.do("Ctrl+]", "Ctrl+Right", "Q")
    assert np.flatnonzero(user.document.analysis.classes == "Q").tolist() == [31]


def test_families_are_merged_by_a_key_or_a_drag(user):
    cards = user.window.panels.families.cards
    click_card(user, 0)
    user.do("Shift+Right", "Ctrl+U")
    assert cards.item(0).text() == "Family 2: ventricular (corrected), 13 beats"
    user.do("Ctrl+Z")
    click_card(user, 2)
    user.drag(cards.viewport(), card(user, 0), card(user, 1).x() - card(user, 0).x())
    user.settle()
    assert (user.document.review.next_undo.description, cards.count()) == ("merge family 2 into family 3", 2)


def test_a_family_that_is_not_beats_stays_chosen_and_can_be_brought_back(user, holter):
    click_card(user, 1)
    user.click(user.window.panels.families.buttons["Not beats"])
    assert len(user.document.analysis.beats) == len(holter[1].beats) - 5
    user.do("Ctrl+Shift+G")
    np.testing.assert_array_equal(user.document.analysis.beats, holter[1].beats)


def test_the_rhythm_of_a_stretch_is_stated_from_the_keyboard(user):
    user.do("K", "K", *["Ctrl+Right"] * 6, "Ctrl+Shift+F")
    assert "AF" in [episode.code for episode in user.document.analysis.episodes]
    user.do("Ctrl+Z")
    assert not user.document.analysis.rhythms.any()


def test_a_review_without_families_says_what_to_do(blank, tmp_path, request):
    shutil.copytree(request.config.rootpath / "tests/review/format_1", tmp_path, dirs_exist_ok=True)
    blank.open(tmp_path / "kept.hea").do("F4")
    assert "Analyse again" in blank.window.panels.families.message.text()


def test_the_paper_signs_a_beat_whose_family_was_labelled(user):
    def signed():
        return user.drawn_in(user.paper, user.desk.display.theme.edited, 10)[:HEADER_PX].any()

    click_card(user, 0)
    assert not signed()
    user.do("N")
    assert signed()


def test_the_gallery_opens_on_the_card_of_a_selected_ectopic_beat(user):
    cards = user.window.panels.families.cards
    cards.setFixedSize(CARD.width() + 20, CARD.height())
    user.do("F2")
    user.document.go_to_beat(20)
    user.do("F4")
    assert cards.viewport().rect().contains(card(user, 1))
