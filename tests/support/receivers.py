"""Real SMTP and HTTP servers on loopback, which keep what they are sent."""

import asyncio
import base64
import email
import email.policy
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.smtp import SMTP, AuthResult
from standardwebhooks import Webhook

SECRET = base64.b64encode(b"hush, thirty-two bytes of secret").decode()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_POST(self):
        server, length = self.server, int(self.headers["content-length"])
        if len(body := self.rfile.read(length)) < length:
            return  # its sender was killed midway, so a real receiver would not take it
        answer = server.answers.pop(0) if server.answers else server.judge(body)
        server.requests.append((dict(self.headers), body, answer))
        if answer == "silent":
            server.closing.wait()
            return
        if answer == "dripping":
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.1 200 OK\r\nx-endless: ")
                while not server.closing.wait(0.02):
                    self.wfile.write(b"x")
            return
        self.send_response(answer)
        self.send_header("content-length", "0")
        self.end_headers()


class Hook(ThreadingHTTPServer):
    """The next requests get `answers` in turn, each a status, 'silent' or 'dripping' for ever, and
    then the status that `judge` gives their body: by default 200."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.place = f"127.0.0.1:{self.server_port}/hush-path"
        self.answers, self.requests, self.closing = [], [], threading.Event()
        self.judge = lambda body: 200
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def destination(self, name="system"):
        keys = f'name = "{name}"\nwebhook = "http://{self.place}"\nsecret = "whsec_{SECRET}"'
        return f"[[destination]]\n{keys}"

    @property
    def taken(self):
        """The payloads that it accepted, verified by the standard's own library."""
        accepted = (each for each in self.requests if each[2] == 200)
        return [Webhook(SECRET).verify(body, headers) for headers, body, _ in accepted]

    @property
    def news(self):
        return [(each["type"], each["data"]["kind"]) for each in self.taken]


class Mailbox:
    """It asks for a password, and turns away the next `refusals` messages."""

    def __init__(self):
        self.letters, self.refusals = [], 0
        self._loop = loop = asyncio.new_event_loop()
        options = {"hostname": "localhost", "auth_require_tls": False, "loop": loop}
        self._thread = threading.Thread(target=loop.run_forever, daemon=True)
        self._thread.start()
        opening = loop.create_server(
            lambda: SMTP(self, authenticator=self._admit, **options), "127.0.0.1", 0
        )
        self._server = asyncio.run_coroutine_threadsafe(opening, loop).result()
        self._port = self._server.sockets[0].getsockname()[1]

    def close(self):
        self._loop.call_soon_threadsafe(self._server.close)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    def destination(self, name="duty", password="hush-mail"):
        query = "smtp=127.0.0.1&from=tugcast@example.org&to=duty@example.org"
        url = f"mailto://tugcast:{password}@127.0.0.1:{self._port}?{query}"
        return f'[[destination]]\nname = "{name}"\nnotify = "{url}"'

    def _admit(self, server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"hush-mail", handled=False)

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.refusals:
            self.refusals -= 1
            return "451 Try again later"
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
