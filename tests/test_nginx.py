"""deploy/nginx.conf in a real nginx on loopback, while Tugcast is down."""

import os
import re
import shutil
import socket
import subprocess

import httpx
import pytest

from support.paths import ROOT, lacking
from support.served import wait_for

pytestmark = pytest.mark.slow


def test_a_feeds_token_reaches_no_log(tmp_path):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not nginx:
        lacking("needs nginx: apt-get install nginx-light")
    with socket.socket() as down:
        down.bind(("127.0.0.1", 0))
        site = (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")
        for ours, here in {
            r"listen (\d+).*;": rf"listen unix:{tmp_path}/\1;",
            r"ssl_certificate.*": "",
            "/var/log/nginx": str(tmp_path),
            "8750": str(down.getsockname()[1]),
        }.items():
            site = re.sub(ours, here, site)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        whole = f"daemon off; pid pid; error_log error.log; events {{}} http {{{folders} {site}}}"
        (tmp_path / "nginx.conf").write_text(whole, encoding="utf-8")
        command = [nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "error.log"]
        with subprocess.Popen(command) as process:
            try:
                wait_for((tmp_path / "80").exists, "nginx", deadline_s=20)
                for port, status in (("443", 502), ("80", 308)):
                    transport = httpx.HTTPTransport(uds=str(tmp_path / port))
                    with httpx.Client(transport=transport, trust_env=False) as client:
                        feed = client.get("http://tugs.example.org/jobs.ics?token=tug_hush")
                        assert feed.status_code == status
                wait_for(lambda: "308" in (tmp_path / "tugcast.log").read_text(), "the log")
            finally:
                process.terminate()
    logs = "".join(path.read_text() for path in tmp_path.glob("*.log"))
    assert "/jobs.ics 502 upstream=502" in logs
    assert "hush" not in logs
