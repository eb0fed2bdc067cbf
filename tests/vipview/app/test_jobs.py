"""A job's own side: stopping, ending with its visitor, and giving way to others."""

import threading
import time

from streamlit.testing.v1 import AppTest

from vipview.app import jobs


def until_stopped(job):
    while not job.should_stop():
        time.sleep(0.002)
    return "kept"


def test_a_stopped_job_keeps_what_it_had():
    job = jobs.Job("key", until_stopped)
    job.stop()
    assert job.finished.wait(30)
    assert (job.value, job.abandoned) == ("kept", False)


def test_a_job_ends_when_no_page_waits_for_it(monkeypatch):
    monkeypatch.setattr(jobs, "_QUICK", 0.0)
    monkeypatch.setattr(jobs, "_ABANDONED", 0.05)
    job = jobs.Job("key", until_stopped)
    assert job.finished.wait(30)
    assert (job.abandoned, job.stopped) == (True, False)


def test_a_failure_is_kept_for_the_page():
    job = jobs.Job("key", lambda job: 1 / 0)
    assert job.finished.wait(30)
    assert isinstance(job.error, ZeroDivisionError)


def test_a_job_gives_way_after_its_own_work_and_not_after_waiting(monkeypatch):
    monkeypatch.setattr(jobs, "_QUICK", 0.0)
    monkeypatch.setattr(jobs, "_ABANDONED", 600.0)
    monkeypatch.setattr(jobs, "_SHARE", 0.05)

    def keeps_its_place(job):
        time.sleep(0.1)
        job.should_stop()
        return threading.get_ident() in jobs._foreground

    def wait_then_work(job):
        after_waiting = keeps_its_place(job)
        while time.thread_time() <= jobs._SHARE:
            pass
        return after_waiting, keeps_its_place(job)

    job = jobs.Job("key", wait_then_work)
    assert job.finished.wait(30)
    assert job.value == (True, False)


def stalling_page():
    import time

    import streamlit as st

    from vipview.app import jobs

    previewed = st.session_state.setdefault("previewed", [])

    def work(job):
        job.partial = "half"
        while not previewed:
            if job.should_stop():
                return "cut short"
            time.sleep(0.002)
        return "whole"

    def stall(partial):
        time.sleep(10 * jobs._ABANDONED)
        previewed.append(partial)

    st.text(jobs.run("slot", "key", work, "Working", stall))


def test_a_job_outlasts_a_stall_of_the_page_that_waits_for_it(monkeypatch):
    monkeypatch.setattr(jobs, "_QUICK", 0.0)
    monkeypatch.setattr(jobs, "_ABANDONED", 0.02)
    app = AppTest.from_function(stalling_page, default_timeout=60).run()
    assert not app.exception
    assert (app.text[0].value, app.session_state.previewed) == ("whole", ["half"])


def page_whose_work_fails_once():
    import streamlit as st

    from vipcore import InputError
    from vipview.app import jobs

    attempts = st.session_state.setdefault("attempts", [])

    def work(job):
        attempts.append(job)
        if len(attempts) == 1:
            raise InputError("A worker process ended.")
        return "done"

    try:
        st.text(jobs.run("slot", "key", work, "Working"))
    except InputError as error:
        st.error(str(error))


def test_a_failed_job_is_not_kept():
    app = AppTest.from_function(page_whose_work_fails_once, default_timeout=60).run()
    assert app.error
    assert app.run().text[0].value == "done"
