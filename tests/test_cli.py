"""The command as a process: what it loads, and how it ends."""

import json
import os
import signal
import subprocess
import sys

import pytest

import ecgstation
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.simulation import Settings, simulate

ECGSTATION = [sys.executable, "-m", "ecgstation"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.fixture
def header(tmp_path):
    return write_wfdb(simulate(Settings(duration_s=6, rr_sd_ms=0, noise_mv=0.005)).recording, tmp_path / "sim")


def modules_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], check=True, **PIPES).stdout.splitlines()[-1]
    return set(modules.split())


def without_progress(stderr):
    return [line for line in stderr.splitlines() if not line.startswith("Analysing: ")]


def test_version_and_help(command):
    assert command("--version") == (0, f"ecgstation {ecgstation.__version__}\n", [])
    assert "simulate" in command("--help").out
    assert "--method" in command("analyze", "--help").out
    assert "--hr" in command("simulate", "--help").out


@pytest.mark.parametrize("arguments", [["--nonsense"], ["analyze"], ["simulate"], ["a.hea", "b.hea"]])
def test_wrong_usage_exits_2(command, arguments):
    status, out, errors = command(*arguments)
    assert (status, out) == (2, "")
    assert errors[0].startswith("usage: ecgstation")


@pytest.mark.parametrize("arguments", [["analyse"], ["analyse", "100.hea", "--json"]])
def test_a_mistyped_command_is_not_taken_for_a_file(command, arguments):
    status, _, errors = command(*arguments)
    assert status == 2
    assert "did you mean analyze?" in errors[-1]


def test_a_fault_is_one_line_unless_debugging(command, monkeypatch, data_folder):
    monkeypatch.setattr("ecgstation.commands.analyze.run", lambda options: {}["key"])
    line = f"ecgstation: a fault in ecgstation itself (KeyError: 'key'); see {data_folder / 'faults.log'}"
    assert command("analyze", "x") == (1, "", [line])
    monkeypatch.setenv("ECGSTATION_DEBUG", "1")
    with pytest.raises(KeyError):
        command("analyze", "x")


def test_every_public_name_is_there_and_no_other():
    assert [getattr(ecgstation, name).__name__ for name in ecgstation.__all__] == ecgstation.__all__
    assert not hasattr(ecgstation, "nonsense")


def test_importing_loads_no_library():
    assert not modules_loaded_by("import ecgstation.cli") & {"PySide6", "numpy", "scipy", "wfdb"}


def test_analyze_loads_no_qt_and_no_other_formats_reader(header):
    loaded = modules_loaded_by(f"from ecgstation.cli import main; assert main(['analyze', {str(header)!r}]) == 0")
    assert "numpy" in loaded
    assert not loaded & {"PySide6", "wfdb", "pandas", "pydicom"}
    assert not loaded & {f"ecgstation.formats.{name}" for name in ("text", "edf.reader", "scp.reader", "xml_ecg.aecg")}


def test_a_folder_is_shared_among_workers(header, tmp_path):
    write_wfdb(ecgstation.read(header), tmp_path / "copy")
    (tmp_path / "bad.hea").write_text("nonsense")
    finished = subprocess.run([*ECGSTATION, "analyze", tmp_path, "--out", tmp_path / "out"], **PIPES)
    assert finished.returncode == 1
    assert "bad.hea: the header is not a WFDB header" in finished.stderr
    assert "Traceback" not in finished.stderr
    results = {path.stem: json.loads(path.read_text()) for path in (tmp_path / "out").glob("*.json")}
    assert {name: result["measurements"]["hr_bpm"] for name, result in results.items()} == {"sim": 60, "copy": 60}


def test_a_name_that_the_terminal_cannot_spell_is_escaped():
    variables = os.environ | {"PYTHONIOENCODING": "ascii"}
    finished = subprocess.run([*ECGSTATION, "analyze", "é.hea"], env=variables, **PIPES)
    assert without_progress(finished.stderr) == [r"ecgstation: \xe9.hea: the header is missing"]


@posix_only
def test_a_closed_pipe_ends_it_quietly(header):
    reading, writing = os.pipe()
    os.close(reading)
    finished = subprocess.run([*ECGSTATION, "analyze", header, "--json"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (finished.returncode, without_progress(finished.stderr.decode())) == (1, [])


@posix_only
def test_ctrl_c_ends_it_and_its_workers_with_one_line(header, tmp_path):
    (tmp_path / "0.hea").write_text("nonsense")
    for copy in range(1, 200):
        (tmp_path / f"{copy}.hea").write_bytes(header.read_bytes())
    with subprocess.Popen(
        [*ECGSTATION, "analyze", tmp_path, "--out", tmp_path / "out"],
        start_new_session=True,
        # A shell makes its background jobs ignore Ctrl-C, and the tests may be one.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **PIPES,
    ) as process:
        assert "0.hea" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 130
    assert without_progress(rest) == ["ecgstation: interrupted"]
