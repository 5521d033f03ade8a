import os
import uuid
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from ecgstation.cli import main
from ecgstation.engine.threads import ONE_THREAD

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests fill every core already, and the threads of BLAS would spin against each other.
os.environ.update(ONE_THREAD)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


class Finished(NamedTuple):
    status: int
    out: str
    errors: list[str]


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings and sample files that stands beside the checkout."""
    folder = Path(os.environ.get("ECGSTATION_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "data").is_dir():
        reason = f"the public recordings are not in {folder}"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """No test sees or leaves reviews in the user's own folder."""
    folder = tmp_path_factory.getbasetemp() / "data" / uuid.uuid4().hex
    monkeypatch.setenv("ECGSTATION_DATA", str(folder))
    return folder


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs `ecgstation` in this process, and gives its exit status, output and lines of standard error."""
    # Otherwise a slow machine would add lines of progress.
    monkeypatch.setattr("ecgstation.commands.console._REFRESH_IN_LOG_S", float("inf"))

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Finished(status, out, err.splitlines())

    return run


@pytest.fixture(scope="session")
def holter(tmp_path_factory):
    """Four minutes and their analysis. Family 1 is normal, 2 is normal but called ventricular, and 3 is ventricular."""
    from ecgstation import Recording, analyze, read
    from ecgstation.engine.cycles.model import Rejection
    from ecgstation.engine.marks import P_WAVE
    from ecgstation.formats.wfdb_writer import write_wfdb
    from ecgstation.simulation import Settings, simulate

    ventricular, miscalled = [20, 50, 90, 160, 230], [30, 31, 100, 110, 170, 180, 240, 250]
    settings = Settings(duration_s=240, fs=250, hr_bpm=70, extrasystoles=dict.fromkeys(ventricular, "ventricular"))
    mv = simulate(settings).recording.samples()[[1, 6]]
    recording = read(write_wfdb(Recording.from_array(mv, 250, ["II", "V1"]), tmp_path_factory.mktemp("holter") / "h"))
    analysis = analyze(recording)
    analysis.classes[:], analysis.families[:], analysis.rhythms[:] = "N", 1, 0
    for family, beats in ((2, miscalled), (3, ventricular)):
        analysis.classes[beats], analysis.families[beats], analysis.rejections[beats] = "V", family, Rejection.CLASS
        analysis.marks[:, beats, P_WAVE.marks] = float("nan")
    return recording, analysis
