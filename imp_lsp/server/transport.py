"""Messages on standard streams."""

import asyncio
import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

_CONTENT_LENGTH = re.compile(rb"content-length:[ \t]*([0-9]{1,12})", re.IGNORECASE)
_END_OF_HEADERS = b"\r\n\r\n"
_CHUNK_BYTES = 1 << 20


class StandardStreams:
    """Takes both streams for itself: from then on a stray `print` goes to standard error."""

    def __init__(self, on_closed: Callable[[], None]) -> None:
        self._on_closed = on_closed
        self._input, self._output = os.dup(0), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

    def listen(self, receive: Callable[[list[bytes]], None]) -> None:
        """Call `receive` on the running loop, with all the messages that each read completes."""
        loop = asyncio.get_running_loop()

        def read() -> None:
            pending = bytearray()
            # A RuntimeError says that the loop has closed.
            with suppress(RuntimeError):
                with suppress(OSError):
                    while chunk := os.read(self._input, _CHUNK_BYTES):
                        pending += chunk
                        if bodies := take_bodies(pending):
                            loop.call_soon_threadsafe(receive, bodies)
                loop.call_soon_threadsafe(self._on_closed)

        threading.Thread(target=read, name="imp-lsp input", daemon=True).start()

    def write(self, data: bytes) -> None:
        try:
            self._output.write(b"Content-Length: %d\r\n\r\n%b" % (len(data), data))
            self._output.flush()
        except OSError:
            self._on_closed()

    def close(self) -> None:
        with suppress(OSError):
            self._output.close()


def take_bodies(pending: bytearray) -> list[bytes]:
    """Remove the whole messages from the front. Headers that give no length are dropped."""
    bodies: list[bytes] = []
    while (headers := pending.find(_END_OF_HEADERS)) >= 0:
        length = _CONTENT_LENGTH.search(bytes(pending[:headers]))
        start = headers + len(_END_OF_HEADERS)
        end = start + (int(length[1]) if length else 0)
        if end > len(pending):
            break
        if length:
            bodies.append(bytes(pending[start:end]))
        del pending[:end]
    return bodies
