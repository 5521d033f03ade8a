import threading

import pytest

from ecgstation.gui.background.worker import Lane, Worker


@pytest.fixture
def worker(app):
    worker = Worker()
    yield worker
    worker.stop()


def test_work_runs_on_another_thread_and_reports_on_this_one(worker, qtbot):
    heard = []
    worker.submit(
        Lane.FILES, lambda _: threading.get_ident(), lambda ran: heard.extend([ran, threading.get_ident()]), print
    )
    qtbot.waitUntil(lambda: worker.idle)
    assert [each == threading.get_ident() for each in heard] == [False, True]


def test_a_result_already_on_its_way_is_dropped_once_its_job_is_cancelled(worker, qtbot):
    heard, finished = [], threading.Event()
    stale = worker.submit(Lane.ANALYSIS, lambda _: "stale", heard.append, heard.append)
    worker.submit(Lane.ANALYSIS, lambda _: finished.set() or "fresh", heard.append, heard.append)
    assert finished.wait(30)
    worker.cancel(stale)
    qtbot.waitUntil(lambda: worker.idle)
    assert heard == ["fresh"]


def test_a_failure_is_reported_and_the_lane_carries_on(worker, qtbot):
    done, failed = [], []
    for work in (lambda _: 1 / 0, lambda _: 2):
        worker.submit(Lane.VIEWS, work, done.append, failed.append)
    qtbot.waitUntil(lambda: worker.idle)
    assert (done, [type(error) for error in failed]) == ([2], [ZeroDivisionError])
