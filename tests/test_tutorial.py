"""docs/tutorial.md, followed from top to bottom on a stand-in for Open-Meteo and a mail server."""

import re
import shlex
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

from support.browsing import parsed
from support.open_meteo import OpenMeteoStandIn
from support.paths import ROOT
from support.served import Served

PROVIDER = 'provider = "open-meteo"'


def follow(tugcast, weather_url):
    """Do all but serve, with the page's dates moved to this week. Gives what each command says."""
    page, printed = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), []
    today = datetime.now(UTC).date()
    page = re.sub(r"2027-03-0(\d)", lambda day: str(today + timedelta(int(day[1]) - 1)), page)
    for how, name, text in re.findall(r"(?s)```\w+ ?(?:(save|add)=(\S+))?\n(.*?)```", page):
        if how:
            with Path(name).open("a" if how == "add" else "w", encoding="utf-8") as file:
                file.write("\n" * (how == "add") + text)
            continue
        for program, *words in map(shlex.split, text.splitlines()):
            if program == "export" or words[0] == "serve":
                printed.append(words)
                continue
            outcome = tugcast(*words)
            assert outcome.code == 0, outcome.err
            printed.append(" ".join(outcome.out.split()))
            if words[0] == "init":
                file = Path("myport/port.toml")
                file.write_text(
                    file.read_text().replace(PROVIDER, f'{PROVIDER}\nurl = "{weather_url}"')
                )
    return printed


def test_it_ends_in_an_alert_that_an_order_closes(tugcast, mailbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with OpenMeteoStandIn(datetime.now(UTC)) as meteo:
        _, first_run, check, run, report, (export,), (_, port_file) = follow(tugcast, meteo.url)
        assert "Example Carrier" in first_run
        assert ("Problems" in check, check.count(" either way from ")) == (False, 3)
        assert "Needs attention - 101 Grey Heron: Ordered 1 tug: not enough" in run
        assert "towage.pdf" in report
        address = tomllib.loads(mailbox.destination())["destination"][0]["notify"]
        env = {export.partition("=")[0]: address}
        with Served(port_file, "myport/service", env=env) as served:
            served.until(lambda: mailbox.letters, "the alert")
            assert "Grey Heron" in mailbox.letters[0].get_body().get_content()
            page = parsed(served.client.get("/ports/my-port/movement?id=101"))
            (form,) = page.xpath("//form[button = 'Order the planned tugs']")
            served.client.post(form.action, data=dict(form.form_values()))
            served.settle()
            alerts = served.client.get("/api/v1/ports/my-port/alerts").json()["items"]
            assert "placed_order" not in [alert["kind"] for alert in alerts]
