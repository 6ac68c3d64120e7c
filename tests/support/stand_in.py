"""A provider's web server on loopback: real GRIB, index files and Range, and every way to fail."""

import json
import re
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support import grib_builder as grib

TEMPERATURE = (0, 0)
# Most tests publish the same few runs.
_message = cache(grib.message)


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server, path = self.server, self.path.partition("?")[0]
        server.requests.append((self.path, self.headers))
        fault = server.next_fault(path)
        if fault == "silent":
            server.stopping.wait(20)
        elif isinstance(fault, tuple):
            self.answer(*fault)
        elif not fault and (computed := server.compute(path, self.path.partition("?")[2])):
            self.answer(computed[0], length=len(computed[1]))
            self.wfile.write(computed[1])
        elif isinstance(fault, int) or path not in server.files:
            self.answer(fault or 404)
        else:
            self.serve(server.files[path], fault)

    do_POST = do_GET  # noqa: N815

    def answer(self, code, headers=None, length=0):
        self.send_response(code)
        for name, value in {"Content-Length": length, **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()

    def serve(self, whole, fault):
        body, headers = whole, {"ETag": f'"{hash(whole)}"'}
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        if asked and self.server.honours_range:
            first = int(asked[1])
            body = whole[first : int(asked[2]) + 1 if asked[2] else None]
            headers["Content-Range"] = f"bytes {first}-{first + len(body) - 1}/{len(whole)}"
        self.answer(206 if "Content-Range" in headers else 200, headers, len(body))
        if fault == "trickle":
            for byte in range(min(len(body), 400)):
                self.wfile.write(body[byte : byte + 1])
                if self.server.stopping.wait(0.05):
                    return
        self.wfile.write(body[: len(body) // 2] if fault else body)
        if callable(fault):
            fault()


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.requests, self.honours_range = {}, [], True
        self.stopping, self._faults, self._lock = threading.Event(), {}, threading.Lock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that hangs up is expected."""

    def fail(self, pattern, *faults):
        """The next requests for matching paths get these in turn: a status, (status, headers),
        'silent', 'trickle', 'truncated', or a function to call after a truncated answer."""
        self._faults[pattern] = list(faults)

    def next_fault(self, path):
        with self._lock:
            waiting = (f for pattern, f in self._faults.items() if f and re.search(pattern, path))
            return next(waiting, [None]).pop(0)

    def compute(self, path, query):
        """The status and body for a path that is no file, or None."""

    def paths(self):
        return [path for path, _ in self.requests]

    def publish_ecmwf(self, run, wind, steps, *, members=1, without=(), gust_name=None):
        """Member n blows n m/s harder to the east. The gusts are 12 m/s."""
        for step in steps:
            for stream, kind, numbers in (
                ("oper", "fc", [None]),
                ("enfo", "ef", range(1, members)),
            ):
                body, lines = b"", []
                for number in numbers:
                    gust = gust_name or ("10fg3" if number and step > 3 else "10fg")
                    fields = {"10v": (grib.V, wind.imag), "2t": (TEMPERATURE, 280)}
                    fields |= {"10u": (grib.U, wind.real + (number or 0))}
                    fields |= {gust: (grib.GUST, 12)} if step else {}
                    for name, field in fields.items():
                        if (step, name, number) in without:
                            continue
                        keys = {"member": number, "maximum": name == gust}
                        message = _message(*field, run=run, step=step, **keys)
                        line = {"type": "pf" if number else "fc", "step": str(step), "param": name}
                        line |= {"levtype": "sfc", "_offset": len(body), "_length": len(message)}
                        lines.append(json.dumps(line | ({"number": str(number)} if number else {})))
                        body += message
                stem = f"/{run:%Y%m%d/%H}z/ifs/0p25/{stream}/"
                stem += f"{run:%Y%m%d%H}0000-{step}h-{stream}-{kind}"
                self.files |= {f"{stem}.grib2": body, f"{stem}.index": "\n".join(lines).encode()}

    def publish_gfs(self, run, wind, steps, version=16):
        for step in steps:
            fields = {
                "GUST:surface": (grib.GUST, 12, {"typeOfLevel": "surface", "level": 0}),
                "UGRD:100 m above ground": (grib.U, 30, {"level": 100}),
                "UGRD:10 m above ground": (grib.U, wind.real, {}),
                "VGRD:10 m above ground": (grib.V, wind.imag, {}),
            }
            body, index = b"", ""
            for number, (name, (parameter, value, keys)) in enumerate(fields.items(), start=1):
                index += f"{number}:{len(body)}:d={run:%Y%m%d%H}:{name}:{step} hour fcst:\n"
                body += _message(parameter, value, run=run, step=step, **keys)
            path = f"/gfs.{run:%Y%m%d/%H}/atmos/gfs.t{run:%H}z.pgrb2.0p25.f{step:03}"
            if version == 17:
                path = f"/gfs.{run:%Y%m%d/%H}/products/atmos/grib2/0p25/"
                path += f"gfs.t{run:%H}z.pres_a.0p25.f{step:03}.grib2"
            self.files |= {path: body, f"{path}.idx": index.encode()}
