"""A loopback relay in front of the tests' PostgreSQL, to take the database away without stopping the server."""

import socket
from contextlib import suppress
from threading import Thread
from urllib.parse import urlsplit

from django.db import connection


class Relay:
    def __init__(self):
        connection.ensure_connection()
        self._host, self._port = connection.connection.info.host, connection.connection.info.port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends = []
        self._passing = True
        Thread(target=self._accept, daemon=True).start()

    def url_for(self, database_url):
        parts = urlsplit(database_url)
        user = parts.netloc.rpartition("@")[0]
        return parts._replace(netloc=f"{user}@127.0.0.1:{self._listener.getsockname()[1]}").geturl()

    def cut(self):
        self._passing = False
        while self._ends:
            _hang_up(self._ends.pop())

    def mend(self):
        self._passing = True

    def close(self):
        _hang_up(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _address = self._listener.accept()
                server = self._connect()
                self._ends += [client, server]
                for source, sink in ((client, server), (server, client)):
                    Thread(target=self._copy, args=(source, sink), daemon=True).start()

    def _connect(self):
        if not self._host.startswith("/"):
            return socket.create_connection((self._host, self._port))
        server = socket.socket(socket.AF_UNIX)
        server.connect(f"{self._host}/.s.PGSQL.{self._port}")
        return server

    def _copy(self, source, sink):
        with suppress(OSError):
            while (data := source.recv(65536)) and self._passing:
                sink.sendall(data)
        _hang_up(source)
        _hang_up(sink)


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
