"""What may stand between a client and its server: proxies, a gateway, TLS. All on 127.0.0.1."""

import socket
import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler
from select import select
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit


@contextmanager
def relay(handler, to_url, tls=None):
    """Whatever host a client asks for, it gets the server at `to_url`.

    `asked` lists what clients wanted. `instead` may give a gateway's own status and body for a URL.
    """
    with ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads = True
        server.target, server.tls = ("127.0.0.1", urlsplit(to_url).port), tls
        server.address = f"127.0.0.1:{server.server_address[1]}"
        server.asked, server.instead = [], lambda url: None
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Gateway(BaseHTTPRequestHandler):
    """An HTTP proxy, forward or reverse."""

    def do_GET(self):
        self.server.asked.append(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, data = self.server.instead(self.path) or self._forwarded(body)
        self.send_response(status)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    do_POST = do_CONNECT = do_GET

    def _forwarded(self, body):
        path = urlsplit(self.path)._replace(scheme="", netloc="").geturl()
        with closing(HTTPConnection(*self.server.target)) as server:
            server.request(self.command, path, body, dict(self.headers))
            reply = server.getresponse()
            return reply.status, reply.read()

    def log_message(self, *_):
        pass


class Socks5(StreamRequestHandler):
    rbufsize = 0

    def handle(self):
        read = self.rfile.read
        read(read(2)[1])
        self.wfile.write(b"\5\0")
        kind = read(4)[3]
        self.server.asked.append(read({1: 4, 4: 16}.get(kind) or read(1)[0]))
        read(2)
        self.wfile.write(b"\5\0\0\1" + bytes(6))
        _join(self.connection, self.server.target)


class Tls(StreamRequestHandler):
    def handle(self):
        with suppress(OSError), self.server.tls.wrap_socket(self.connection, True) as client:
            _join(client, self.server.target)


def _join(client, target):
    with suppress(OSError), socket.create_connection(target) as server:
        other = {client: server, server: client}
        while True:
            for side in select(list(other), [], [])[0]:
                if not (data := side.recv(1 << 16)):
                    return
                other[side].sendall(data)
