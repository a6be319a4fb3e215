"""A reverse proxy on this computer, which passes requests and websockets on as nginx would."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer

_FORWARDED = b" HTTP/1.1\r\nX-Forwarded-For: 192.0.2.7\r\nX-Forwarded-Proto: http\r\n"


class _Relay(BaseRequestHandler):
    def handle(self):
        visitor, address = self.request, ("127.0.0.1", self.server.target)
        with suppress(OSError), socket.create_connection(address) as server:
            while True:
                for source in select.select([visitor, server], [], [])[0]:
                    if not (data := source.recv(2**16)):
                        return
                    if source is visitor and data.startswith((b"GET /", b"POST /")):
                        data = data.replace(b" HTTP/1.1\r\n", _FORWARDED, 1)
                    (server if source is visitor else visitor).sendall(data)


@contextmanager
def reverse_proxy():
    """A listening proxy. Set its `target` to the port of the server behind it."""
    with ThreadingTCPServer(("127.0.0.1", 0), _Relay) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
