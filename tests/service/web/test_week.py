"""What the week and a movement's page say first, without a browser."""

from datetime import timedelta

from support.browsing import PORT, texts
from support.served import GALE


def test_the_next_movements_leave_out_those_gone_since_the_run(service):
    port = service.port
    port.book(*(port.row(f"B{hour}", hour) for hour in range(1, 9)))
    service.step()

    def times():
        return [time for time in texts(service.client.get(PORT), "time") if len(time) == 9]

    assert times() == [f"Sat 0{hour}:00" for hour in range(1, 6)]
    service.now = port.at(2) + timedelta(minutes=10)
    assert times() == [f"Sat 0{hour}:00" for hour in range(2, 7)]


def test_a_short_order_counts_as_inadequate_and_brings_in_the_mean_winds_pull(service):
    port = service.port
    port.book(port.row("B1", 3))
    service.step()
    assert "mean wind" not in texts(service.client.get(f"{PORT}/movement?id=B1"), "facts")[0]
    service.call("PUT", "/orders/B1", {"either": 1})
    service.step()
    week = service.client.get(PORT)
    assert texts(week, "tile")[::3] == ["1 Inadequate Meridian Star", "0 Adequate of 1 booked"]
    limit_kn = int(service.movement()["placed"]["wind_limit"]["mean_kn"])
    assert texts(week, "tugs")[0] == f"Ordered 1 tug limit {limit_kn} kn"
    assert limit_kn < 12 < service.movement()["wind_limit"]["mean_kn"]
    port.wind(GALE)
    service.step()
    card = texts(service.client.get(f"{PORT}/movement?id=B1"), "facts")[0]
    assert card.startswith("Pull required")
    assert "The mean wind alone takes" in card
