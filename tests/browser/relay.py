"""A bad network between the browser and a server, both on loopback."""

import asyncio
import random
import threading
import time
from contextlib import contextmanager, suppress


class Relay:
    """Delays what WebSockets carry, in order. `port` is the server's, and may be changed."""

    def __init__(self, port, longest_delay, passes_route):
        self.port, self.longest_delay, self.passes_route = port, longest_delay, passes_route
        self.url = ""
        self.route_messages = 0
        self.loop = asyncio.new_event_loop()
        self._sockets = set()
        self._random = random.Random(0)

    def drop(self):
        """Cuts every WebSocket, with whatever is on its way."""

        async def cut():
            for writer in self._sockets:
                writer.transport.abort()

        asyncio.run_coroutine_threadsafe(cut(), self.loop).result()

    async def serve(self, from_browser, to_browser):
        writers = {to_browser}
        with suppress(OSError, asyncio.IncompleteReadError, asyncio.CancelledError):
            head = await from_browser.readuntil(b"\r\n\r\n")
            is_socket = b"upgrade: websocket" in head.lower()
            is_route = b"/vip-edits " in head
            if self.passes_route or not is_route:
                from_server, to_server = await asyncio.open_connection("127.0.0.1", self.port)
                writers.add(to_server)
                self._sockets |= writers if is_socket else set()
                to_server.write(head)
                await asyncio.gather(
                    self._carry(from_browser, to_server, is_socket, is_route),
                    self._carry(from_server, to_browser, is_socket, False),
                )
        self._sockets -= writers
        for writer in writers:
            writer.close()

    async def _carry(self, reader, writer, is_delayed, is_counted):
        waiting = asyncio.Queue()

        async def deliver():
            while (item := await waiting.get()) is not None:
                await asyncio.sleep(item[0] - time.monotonic())
                if not writer.is_closing():
                    writer.write(item[1])
            writer.close()

        delivery = asyncio.create_task(deliver())
        with suppress(OSError):
            while data := await reader.read(1 << 20):
                self.route_messages += is_counted
                delay = is_delayed * self._random.uniform(0, self.longest_delay)
                waiting.put_nowait((time.monotonic() + delay, data))
        waiting.put_nowait(None)
        await delivery


def port_of(url):
    return int(url.rpartition(":")[2])


@contextmanager
def relay_to(url, longest_delay=0.15, passes_route=True):
    """A relay to the server at `url`. One that does not pass the route is like some proxies."""
    relay = Relay(port_of(url), longest_delay, passes_route)
    thread = threading.Thread(target=relay.loop.run_forever, daemon=True)
    thread.start()
    starting = asyncio.start_server(relay.serve, "127.0.0.1", 0)
    server = asyncio.run_coroutine_threadsafe(starting, relay.loop).result()
    relay.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"

    async def end():
        server.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    try:
        yield relay
    finally:
        asyncio.run_coroutine_threadsafe(end(), relay.loop).result()
        relay.loop.call_soon_threadsafe(relay.loop.stop)
        thread.join()
        relay.loop.close()
