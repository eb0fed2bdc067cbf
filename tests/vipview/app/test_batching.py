import asyncio

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from vipcore.resources import ASSETS
from vipview.app import batching

START, STATUS = ForwardMsg(new_session={}), ForwardMsg(session_status_changed={})
ELEMENT = ForwardMsg(delta={})
END = ForwardMsg(script_finished=ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)
REPLACED = ForwardMsg(script_finished=ForwardMsg.FINISHED_EARLY_FOR_RERUN)


def counts_sent(messages, order=None):
    """How many have been sent after each is added. They must go in their own order, or this."""

    async def add_all():
        sent, counts = [], []
        batch = batching.Batch(sent.append)
        for message in messages:
            batch.add(message)
            counts.append(len(sent))
        assert sent == (order or messages)
        return counts

    return asyncio.run(add_all())


def test_a_rerun_is_sent_at_its_end_and_other_messages_at_once():
    messages = [STATUS, START, STATUS, ELEMENT, END, STATUS, ELEMENT]
    order = [STATUS, START, ELEMENT, END, STATUS, STATUS, ELEMENT]
    assert counts_sent(messages, order) == [1] * 5 + [6, 7]


def test_a_rerun_that_is_replaced_waits_for_the_next():
    messages = [START, STATUS, REPLACED, STATUS, START, STATUS, ELEMENT, END, STATUS]
    order = [START, REPLACED, START, ELEMENT, END, *[STATUS] * 4]
    assert counts_sent(messages, order) == [0] * 8 + [9]


def test_a_rerun_that_drew_nothing_before_a_fragment_took_over_is_not_sent():
    fragment = ForwardMsg(new_session={}, metadata={"run": {"fragment_ids": ["main"]}})
    link = ForwardMsg(page_info_changed={})
    rest = [fragment, ELEMENT, END, STATUS]
    counts_sent([START, link, REPLACED, *rest], order=[link, *rest])
    counts_sent([START, ELEMENT, REPLACED, *rest])


def test_a_large_page_does_not_pile_up():
    most = batching.MOST_MESSAGES
    assert counts_sent([START, *[ELEMENT] * most])[-3:] == [0, most, most + 1]


def test_a_slow_rerun_is_sent_as_it_comes(monkeypatch):
    monkeypatch.setattr(batching, "LONGEST_WAIT", 0)

    async def slow_rerun():
        sent = asyncio.Queue()
        batch = batching.Batch(sent.put_nowait)
        batch.add(START)
        assert await asyncio.wait_for(sent.get(), 60) is START
        batch.add(ELEMENT)
        assert sent.get_nowait() is ELEMENT

    asyncio.run(slow_rerun())


def test_streamlit_still_has_the_method_that_is_wrapped():
    assert batching.install()


def test_the_player_knows_the_wait_and_the_first_message_of_a_rerun():
    script = (ASSETS / "player" / "drag" / "arrival.js").read_text(encoding="utf-8")
    assert f"BATCH_WAIT_MS = {1000 * batching.LONGEST_WAIT:.0f};" in script
    assert f"NEW_SESSION_FIELD = {ForwardMsg.NEW_SESSION_FIELD_NUMBER};" in script
