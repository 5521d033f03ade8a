import pytest
from PySide6.QtCore import QSettings

from ecgstation.gui.kit.ini import Ini

AWKWARD = [
    "",
    "A. Müller, MD",
    'A "B" C',
    '"A"',
    " a;b=c ",
    "/ward #3/1.hea",
    r"C:\new\tx.hea",
    r"\\nas\ecg",
    "@Size(1)",
]


@pytest.mark.parametrize("value", AWKWARD)
def test_a_value_means_the_same_here_as_to_qt(value, tmp_path):
    path = tmp_path / "qt.ini"
    QSettings(str(path), QSettings.Format.IniFormat).setValue("a/b", value)
    assert Ini(path.read_text(encoding="utf-8")).get("a/b") == value
    ours, path = Ini(""), tmp_path / "ours.ini"
    ours.set("a/b", value)
    path.write_text(str(ours), encoding="utf-8")
    assert ours.get("a/b") == QSettings(str(path), QSettings.Format.IniFormat).value("a/b") == value


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("  B = dark  ", "dark"),
        ("b=dark ; at night", "dark"),
        ("b=dark  # at night", "dark"),
        ("b=A. Reader, MD", "A. Reader, MD"),
        (r"b=C:\temp\new.toml", r"C:\temp\new.toml"),
        (r'b="\\nas\ecg\new.toml" # shared', r"\\nas\ecg\new.toml"),
        ("b=old\n[A]\nb=new", "new"),
        ("# b=dark", None),
    ],
)
def test_a_value_is_read_as_a_person_meant_it(typed, meant):
    assert Ini(f"[a]\n{typed}\n").get("a/b") == meant


def test_a_change_keeps_comments_letter_case_and_line_ends():
    ini = Ini("# Ward 3\r\n[View]\r\nTheme = dark  # at night\r\n\r\n; ours\r\n[other]\r\nx=1")
    for name, value in {"view/theme": "paper", "view/bands": "off", "review/signer": "A\nB"}.items():
        ini.set(name, value)
    assert str(ini).split("\r\n") == [
        *("# Ward 3", "[View]", "Theme = paper  # at night", "bands=off", ""),
        *("; ours", "[other]", "x=1", ""),
        *("[review]", "signer=A B", ""),
    ]
