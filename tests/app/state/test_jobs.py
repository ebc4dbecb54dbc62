import threading

import pytest
from PySide6.QtCore import QObject
from shiboken6 import delete

from app.state import jobs
from app.state.jobs import JobQueue
from geocore.core import progress
from tests.app.desk import wait_until


@pytest.mark.parametrize(
    ("policy", "delivered"), [("newest", [3]), ("live", [1, 3]), ("queue", [1, 2, 3])]
)
def test_what_a_new_job_does_to_earlier_ones(qapp, policy, delivered):
    owner, results = QObject(), []
    queue = JobQueue(owner, policy)
    for number in (1, 2, 3):
        queue.run(lambda number=number: number, results.append)
    wait_until(lambda: not queue.busy)
    assert results == delivered


def test_work_runs_in_a_worker_and_its_result_arrives_in_the_gui_thread(qapp):
    owner, threads = QObject(), []
    JobQueue(owner).run(
        threading.current_thread, lambda t: threads.extend([t, threading.current_thread()])
    )
    wait_until(lambda: threads)
    assert threads[0] is not threads[1] is threading.main_thread()


def test_any_failure_arrives_as_a_plain_error(qapp):
    owner, errors = QObject(), []
    JobQueue(owner).run(lambda: bytearray(2**60), print, errors.append)
    wait_until(lambda: errors)
    assert "not enough memory" in str(errors[0])


def test_a_job_is_cancelled_with_its_owner(qapp):
    def endless():
        while True:
            progress.checkpoint()

    owner, results = QObject(), []
    JobQueue(owner).run(endless, results.append, results.append)
    delete(owner)
    wait_until(lambda: not jobs.any_running())
    assert results == []
