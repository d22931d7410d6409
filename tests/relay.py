"""A hop on loopback between two of a test's own programs: a network to cut, or a proxy."""

import ctypes
import select
import socket
import struct
import threading
from contextlib import suppress

_SO_ATTACH_FILTER, _BPF_RETURN = 26, 0x06


class Relay:
    def __init__(self, target, *, is_proxy=False):
        self._target, self._is_proxy = target, is_proxy
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets, self._silenced = [self._listener], set()
        self.port = self._listener.getsockname()[1]
        self.asked = []
        """The first line of each request made of it as a proxy."""

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_error):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def fall_silent(self, *, takes_new=False):
        """Drop every packet unanswered, as a machine without power does.

        With `takes_new`, another machine has taken over its address.
        """
        self._silenced = set(self._sockets[1:] if takes_new else self._sockets)
        keep_nothing = ctypes.create_string_buffer(struct.pack("HBBI", _BPF_RETURN, 0, 0, 0))
        program = struct.pack("HP", 1, ctypes.addressof(keep_nothing))
        for each in self._silenced:
            with suppress(OSError):
                each.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, program)

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                self._sockets.append(near)
                threading.Thread(target=self._carry, args=[near], daemon=True).start()

    def _carry(self, near):
        with suppress(OSError, ValueError):
            if self._is_proxy:
                self.asked.append(near.recv(2**16).decode().splitlines()[0])
                near.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            with socket.create_connection(("127.0.0.1", self._target)) as far:
                for end in (near, far):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while True:
                    source = select.select([near, far], [], [])[0][0]
                    if near in self._silenced or not (data := source.recv(2**16)):
                        break
                    (far if source is near else near).sendall(data)
        if near not in self._silenced:
            near.close()
