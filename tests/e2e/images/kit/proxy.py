"""A stand-in HTTP proxy that takes every host name to mean 127.0.0.1."""
import select
import socket
from urllib.parse import urlsplit

from kit.auth import basic
from kit.server import Server


class Proxy(Server):
    """Connects only to these servers: to the one with the port asked for, or for 80 and 443 to the first."""

    def __init__(self, *servers, login=None):
        super().__init__()
        self.ports = {80: servers[0].port, 443: servers[0].port, **{each.port: each.port for each in servers}}
        self.login = login

    def answer(self, request):
        if self.login and request.headers["Proxy-Authorization"] != basic(self.login):
            return request.reply(407, headers={"Proxy-Authenticate": 'Basic realm="stand-in"'})
        tunnel = request.command == "CONNECT"
        target = urlsplit(f"//{request.path}" if tunnel else request.path)
        try:
            upstream = socket.create_connection(("127.0.0.1", self.ports[target.port or 80]))
        except (KeyError, OSError):
            return request.reply(502)
        request.close_connection = True
        with upstream:
            if tunnel:
                request.wfile.write(b"HTTP/1.1 200 Connected\r\n\r\n")
                return relay(request.connection, upstream)
            lines = [f"{request.command} {target._replace(scheme='', netloc='').geturl()} HTTP/1.1",
                     *(f"{name}: {value}" for name, value in request.headers.items()
                       if not name.lower().startswith(("proxy-", "connection"))), "Connection: close"]
            upstream.sendall("\r\n".join([*lines, "", ""]).encode("latin-1") + request.body)
            # The client must learn that this connection carries one reply.
            reply = upstream.makefile("rb")
            request.wfile.write(reply.readline() + b"Connection: close\r\n")
            while data := reply.read1():
                request.wfile.write(data)
            return reply.close()


def relay(one, other):
    """Copies both ways until either side hangs up."""
    while True:
        for ready in select.select([one, other], [], [])[0]:
            if not (data := ready.recv(1 << 16)):
                return
            (other if ready is one else one).sendall(data)
