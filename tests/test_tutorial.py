"""docs/tutorial.md, followed from top to bottom on a stand-in for Open-Meteo and a mail server."""

import re
import shlex
import shutil
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

from support.browsing import parsed
from support.open_meteo import OpenMeteoStandIn
from support.paths import ROOT
from support.served import Served

PROVIDER = 'provider = "open-meteo"'


def edit(file, diff):
    """Make each change of a diff, whose changes stand a blank line apart."""
    text = file.read_text(encoding="utf-8")
    for change in diff.split("\n\n"):
        lines = change.splitlines()
        old, new = ("\n".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
        assert text.count(old) == 1
        text = text.replace(old, new)
    file.write_text(text, encoding="utf-8")


def follow(tugcast, weather_url):
    """Do all but serve, with the page's dates moved to this week. Gives what each command says."""
    page, printed = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), []
    today = datetime.now(UTC).date()
    page = re.sub(r"2027-03-0(\d)", lambda day: str(today + timedelta(int(day[1]) - 1)), page)
    page = page.replace(f"+{PROVIDER}", f'+{PROVIDER}\n+url = "{weather_url}"')
    for how, name, text in re.findall(r"(?s)```\w+ ?(?:(save|add|edit)=(\S+))?\n(.*?)```", page):
        if how == "edit":
            edit(Path(name), text)
            continue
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
                # This stands for the reader's own tide table.
                shutil.copy("myport/forecasts/invented-tides.csv", "myport/forecasts/tides.csv")
    return printed


def test_it_ends_in_an_alert_that_an_order_closes(tugcast, mailbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with OpenMeteoStandIn(datetime.now(UTC)) as meteo:
        _, first_run, check, report, run, (export,), (_, port_file) = follow(tugcast, meteo.url)
        assert "Example Carrier" in first_run
        assert ("Synthetic" in first_run, "Synthetic" in run) == (True, False)
        assert ("Open-Meteo" in run, "not assessed" in run) == (True, False)
        assert ("Problems" in check, check.count(" either way from ")) == (False, 2)
        assert re.search(r" 103 .*? none [\d.]+ m ", check)
        assert "Needs attention - Grey Heron (101): Ordered 1 tug: not enough" in run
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
