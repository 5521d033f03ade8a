"""How the widgets look in a theme. A rule such as `#muted` is the `style` that a label or a button is made with."""

from PySide6.QtGui import QColor, QPalette

from ecgstation.gui.kit.theme import Theme, tint


def palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    result = QPalette(QColor(theme.window), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (theme.surface, (role.Base, role.Button, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.accent_wash, (role.Highlight,)),
        (theme.accent, (role.Accent, role.Link)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            result.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.muted, 0.55))
    return result


def style_sheet(t: Theme) -> str:
    return f"""
    QWidget {{ color: {t.text}; font-size: 13px; }}
    QWidget:disabled, QMenu::item:disabled {{ color: {tint(t.muted, 0.55).name(QColor.NameFormat.HexArgb)}; }}
    QMainWindow, QDialog, QMenuBar, QStatusBar {{ background: {t.window}; }}
    QMenuBar::item {{ padding: 4px 9px; background: transparent; }}
    QMenuBar::item:selected, QMenu::item:selected {{ background: {t.accent_wash}; }}
    QMenu {{ background: {t.surface}; border: 1px solid {t.border}; padding: 4px; }}
    QMenu::item {{ padding: 5px 22px 5px 10px; }}
    QMenu::separator {{ height: 1px; background: {t.border}; margin: 4px 6px; }}
    QToolTip {{ background: {t.surface}; color: {t.text}; border: 1px solid {t.border}; padding: 3px; }}
    QToolBar {{ background: {t.window}; border: 0; border-bottom: 1px solid {t.border};
        padding: 0 6px 2px; spacing: 2px; }}
    QToolBar::separator {{ background: {t.border}; width: 1px; margin: 6px; }}
    QToolButton {{ border: 0; border-radius: 4px; padding: 4px 6px; background: transparent; }}
    QToolButton:hover, QToolButton:pressed, QToolButton:checked {{ background: {t.accent_wash}; }}
    QToolButton::menu-indicator {{ image: none; width: 0; }}
    QPushButton {{ background: {t.surface}; border: 1px solid {t.border}; border-radius: 4px; padding: 5px 14px; }}
    QPushButton:hover, QPushButton:focus {{ border-color: {t.accent}; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QStatusBar {{ border-top: 1px solid {t.border}; }}
    QStatusBar::item {{ border: 0; }}
    QStatusBar QToolButton {{ color: {t.accent}; padding: 1px 6px; }}
    QProgressBar {{ background: {t.border}; border: 0; border-radius: 3px; max-height: 6px; }}
    QProgressBar::chunk {{ background: {t.accent}; border-radius: 3px; }}
    QSlider::groove:horizontal {{ background: {t.border}; height: 4px; border-radius: 2px; }}
    QSlider::handle:horizontal {{ background: {t.accent}; width: 14px; margin: -5px 0; border-radius: 7px; }}
    QSplitter::handle {{ background: {t.border}; }}
    QTabWidget::pane {{ border: 0; border-top: 1px solid {t.border}; }}
    QTabBar::tab {{ padding: 5px 9px; color: {t.muted}; border: 0; border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {t.text}; border-bottom-color: {t.accent}; }}
    QTreeView, QListView, QScrollArea, #surface {{ background: {t.surface}; border: 0; }}
    QTreeView, QListView {{ outline: 0; }}
    QTableView {{ background: {t.surface}; alternate-background-color: {t.window}; border: 0; outline: 0; }}
    QTableView::item {{ border: 0; padding: 0 5px; }}
    QTableView::item:selected {{ background: {t.accent_wash}; color: {t.text}; }}
    QTableView QHeaderView, QTableView QHeaderView::section, QTableCornerButton::section {{
        background: {t.surface}; border: 0; }}
    QTableView QHeaderView::section:horizontal {{ font-weight: bold; padding: 1px 8px 1px 0; }}
    QTableView QHeaderView::section:vertical {{ padding: 0 6px 0 12px; }}
    #events {{ font-size: 12px; border-left: 1px solid {t.border}; }}
    #events::item {{ padding: 0 2px; }}
    QTableView#events QHeaderView::section {{ font-size: 11px; color: {t.muted}; padding: 1px 4px; }}
    QTreeView::item {{ padding: 2px; }}
    QTreeView::indicator:unchecked {{ border: 1px solid {t.muted}; border-radius: 2px; margin: 1px; }}
    QListWidget::item {{ padding: 4px 9px; }}
    QTreeView::item:selected, QListView::item:selected {{ background: {t.accent_wash}; color: {t.text}; }}
    QScrollBar {{ background: transparent; border: 0; }}
    QScrollBar:vertical {{ width: 10px; }}
    QScrollBar:horizontal {{ height: 10px; }}
    QScrollBar::handle {{ background: {tint(t.muted, 0.45).name(QColor.NameFormat.HexArgb)};
        border-radius: 3px; margin: 2px; min-height: 28px; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ height: 0; width: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    #heading {{ color: {t.muted}; font-size: 11px; font-weight: bold; }}
    #title {{ font-size: 16px; font-weight: bold; }}
    #muted {{ color: {t.muted}; }}
    #small {{ color: {t.muted}; font-size: 11px; }}
    #warning {{ color: {t.warning}; }}
    #section {{ color: {t.muted}; font-size: 11px; font-weight: bold; border-top: 1px solid {t.border};
        margin-top: 6px; padding-top: 10px; qproperty-indent: 0; }}
    #value {{ font-size: 16px; font-weight: bold; }}
    #angle {{ font-size: 14px; font-weight: bold; }}
    #p_wave {{ color: {t.waves[0]}; }}
    #qrs_complex {{ color: {t.waves[1]}; }}
    #t_wave {{ color: {t.waves[2]}; }}
    #inline {{ padding: 2px 0; margin-left: -5px; }}
    #link {{ color: {t.accent}; font-size: 12px; padding: 2px 6px; }}
    #link:disabled {{ color: {t.muted}; }}
    #doubt, QLabel[doubtful="true"] {{ color: {t.warning}; }}
    #doubt:disabled {{ color: {t.muted}; }}
    QLabel#doubt {{ font-size: 12px; }}
    #reason {{ font-size: 12px; }}
    #caption {{ font-size: 11px; font-weight: bold; }}
    #scale {{ font-size: 12px; font-weight: bold; }}
    #scale_box {{ background: {t.surface}; border-top: 1px solid {t.border}; border-left: 1px solid {t.border}; }}
    #empty {{ color: {t.muted}; padding: 16px; }}
    #edited {{ color: {t.edited}; }}
    #prompt {{ background: {t.accent_wash}; border: 1px solid {t.accent}; border-radius: 4px; }}
    #prompt QToolButton {{ color: {t.accent}; padding: 2px 4px; }}
    QLineEdit, QComboBox, QPlainTextEdit {{ background: {t.surface}; border: 1px solid {t.border}; border-radius: 4px;
        padding: 3px 4px; min-height: 17px; }}
    QPlainTextEdit {{ padding: 0 2px; }}
    QPlainTextEdit#locked {{ background: {t.window}; }}
    QLineEdit:focus, QComboBox:focus, QPlainTextEdit:focus {{ border-color: {t.accent}; }}
    QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{ border: 1px solid {t.muted};
        width: 12px; height: 12px; border-radius: 2px; }}
    QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
    QRadioButton::indicator:checked {{ border: 4px solid {t.accent}; background: {t.surface};
        width: 6px; height: 6px; border-radius: 7px; }}
    #chip, #unchecked {{ background: {t.accent_wash}; border: 1px solid {t.accent_wash}; border-radius: 4px; }}
    #unchecked {{ background: {t.warning_wash}; border-color: {t.warning}; }}
    #chip QLabel, #unchecked QLabel {{ font-size: 12px; }}
    #cross {{ color: {t.muted}; font-size: 15px; padding: 0; }}
    #cross:hover {{ color: {t.danger}; }}
    #cross:focus {{ background: {t.accent}; color: {t.surface}; }}
    #matches {{ border: 1px solid {t.accent}; }}
    #fault {{ color: {t.danger}; font-size: 12px; }}
    #alert {{ color: {t.danger}; font-weight: bold; }}
    #danger {{ background: {t.danger_wash}; }}
    #opinion {{ background: {t.surface}; border-top: 1px solid {t.border}; }}
    #urgent {{ background: {t.danger}; }}
    #urgent QLabel {{ color: {t.surface}; font-weight: bold; }}
    #finding {{ border: 1px solid transparent; border-radius: 4px; }}
    #finding[tone="urgent"] {{ background: {t.danger_wash}; }}
    #finding[tone="unreadable"] {{ background: {t.warning_wash}; }}
    #finding[chosen="true"] {{ border-color: {t.warning}; }}
    #finding[chosen="true"][tone=""] {{ background: {t.warning_wash}; }}
    #finding_name, #verdict_sign {{ font-size: 12px; font-weight: bold; }}
    #finding_name[tone="urgent"] {{ color: {t.danger}; }}
    #finding_name[tone="rejected"] {{ color: {t.muted}; text-decoration: line-through; font-weight: normal; }}
    #verdict_sign {{ color: {t.muted}; }}
    #verdict {{ color: {t.muted}; border: 1px solid {t.border}; padding: 0; font-size: 11px; }}
    #verdict:checked {{ background: {t.accent}; border-color: {t.accent}; color: {t.surface}; }}
    #line {{ color: {t.accent}; font-size: 12px; padding: 0; }}
    #line[flush="true"] {{ margin-left: -5px; }}
    #line[positive="true"] {{ color: {t.danger}; font-weight: bold; }}
    #signed {{ background: {t.accent_wash}; }}
    #desk {{ background: {t.border}; }}
    #banner {{ background: {t.warning_wash}; }}
    #badge {{ background: {t.warning_wash}; color: {t.warning}; font-size: 12px; font-weight: bold;
        border-radius: 4px; padding: 5px 7px; }}
    """
