"""The dialog's rules, over those of the window."""

from PySide6.QtGui import QColor

from ecgstation.gui.kit.theme import Theme, tint


def dialog_style(t: Theme) -> str:
    veil = tint(t.surface, 0.8).name(QColor.NameFormat.HexArgb)
    return f"""
    QComboBox[blank="true"] {{ color: {tint(t.text, 0.5).name(QColor.NameFormat.HexArgb)}; }}
    QComboBox::drop-down {{ border: 0; width: 0; }}
    QComboBox QAbstractItemView {{ border: 1px solid {t.border}; }}
    QLineEdit[state="wanted"], QComboBox[state="wanted"] {{ background: {t.warning_wash}; border-color: {t.warning}; }}
    QLineEdit[state="doubtful"] {{ color: {t.warning}; border: 1px dashed {t.warning}; }}
    QLineEdit[state="edited"] {{ color: {t.edited}; }}
    QLineEdit[state="fault"], QComboBox[state="fault"] {{ background: {t.danger_wash}; border-color: {t.danger}; }}
    QLineEdit:focus, QComboBox:focus {{ border-color: {t.accent}; }}
    #small[state="wanted"], #small[state="doubtful"] {{ color: {t.warning}; }}
    #small[state="fault"], #fault {{ color: {t.danger}; }}
    #part {{ color: {t.muted}; font-size: 11px; font-weight: bold; margin-top: 7px; qproperty-indent: 0; }}
    #link {{ padding: 2px 8px 2px 0; }}
    #link:focus, #cross:focus, #offer:focus {{ background: {t.accent}; color: {t.surface}; }}
    #offer {{ color: {t.accent}; border: 1px dashed {t.accent}; font-size: 12px; padding: 0 2px; }}
    QPushButton:checked {{ background: {t.accent}; border-color: {t.accent}; color: {t.surface}; }}
    QPushButton::menu-indicator {{ image: none; width: 0; }}
    QSlider {{ min-height: 20px; }}
    QSlider::groove {{ height: 4px; background: {t.border}; border-radius: 2px; }}
    QSlider::handle {{ width: 14px; margin: -5px 0; background: {t.muted}; border-radius: 7px; }}
    QSlider::sub-page, QSlider::handle:focus {{ background: {t.accent}; }}
    QTextBrowser {{ background: {t.surface}; border: 0; }}
    #top {{ border-bottom: 1px solid {t.border}; }}
    #bottom {{ border-top: 1px solid {t.border}; }}
    #form {{ border-right: 1px solid {t.border}; }}
    #side {{ background: {t.surface}; border-left: 1px solid {t.border}; }}
    #veil {{ background: {veil}; color: {t.muted}; font-size: 15px; font-weight: bold; }}
    """
