"""Trading screens that ask as a browser's do, from a process of their own."""

import asyncio
import re
import time
from contextlib import contextmanager
from multiprocessing import get_context

_VERSION = re.compile(rb'name="seen" value="([^"]*)')
_TRADES = re.compile(rb"<dt>Trades</dt><dd>([\d,]+)")


def trades_on(screen):
    return int(_TRADES.search(screen)[1].replace(b",", b""))


@contextmanager
def watching(port, sessions):
    """Gives a list that is filled at the end: per screen, when it showed each count of trades."""
    context, shown = get_context("spawn"), []
    ours, theirs = context.Pipe()
    process = context.Process(target=_run, args=(port, sessions, theirs))
    process.start()
    theirs.close()
    try:
        time.sleep(3)
        yield shown
        time.sleep(2)
        ours.send("stop")
        shown += ours.recv()
    finally:
        process.kill()
        process.join()


def _run(port, sessions, pipe):
    async def everyone():
        stop = asyncio.Event()
        asyncio.get_running_loop().add_reader(pipe.fileno(), lambda: pipe.recv() and stop.set())
        return await asyncio.gather(
            *(_watch(port, key, 3 * n / len(sessions), stop) for n, key in enumerate(sessions))
        )

    pipe.send(asyncio.run(everyone()))


async def _watch(port, session, delay, stop):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    headers = (
        f"Host: 127.0.0.1\r\nHX-Request: true\r\nAccept-Language: en\r\nCookie: sessionid={session}"
    )

    async def get(url):
        writer.write(f"GET {url} HTTP/1.1\r\n{headers}\r\n\r\n".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        if head.startswith(b"http/1.1 204"):
            return b""
        assert head.startswith(b"http/1.1 200"), head
        return await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))

    seen, turn, shown = "", 0, []
    await asyncio.sleep(delay)
    while not stop.is_set():
        start, turn = time.monotonic(), turn + 1
        if screen := await get(f"/trading/spot/?seen={seen}"):
            seen = _VERSION.search(screen)[1].decode()
            shown.append((time.monotonic(), trades_on(screen)))
        if turn % 6 == 0:
            await get("/clock/")
        await asyncio.sleep(start + 0.5 - time.monotonic())
    return shown
