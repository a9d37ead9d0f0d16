"""Write the example: an invented island's weather network, in degrees Celsius.

stations.csv     60 stations
history.csv      three weeks of hourly readings from all of them
week.csv         the next week from the 12 that the history picks; one has an outage, and one goes wrong
week-all.csv     the same, beside what the other 48 would have read
temperature.csv  a stationary signal at 14 stations, for the spectrum

Run it beside a service: scripts/with-service python3 examples/generate.py
"""

import csv
import json
import math
import os
import random
import urllib.request
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
STATIONS, SENSORS, HOURS = 60, 14, 336
KEPT, PAST_HOURS, WEEK_HOURS = 12, 504, 168
OUTAGE = range(56, 80)  # hours of the week in which one kept station is down
FAULT_START, FAULT_OFFSET = 48, 3.0  # from this hour on, another reads too high
FIRST = ["Ash", "Birch", "Cliff", "Elm", "Fern", "Gull", "Heath", "Moss", "Oak", "Reed"]
SECOND = ["bay", "dale", "field", "ford", "haven", "moor"]


def post(route: str, request: dict[str, Any]) -> Any:
    with urllib.request.urlopen(os.environ["GRAPHPSD_URL"] + route, json.dumps(request).encode()) as reply:
        return json.load(reply)


def positions(draw: random.Random) -> list[list[float]]:
    """Latitudes and longitudes inside a wavy coast, none too near another."""
    points: list[tuple[float, float]] = []
    while len(points) < STATIONS:
        x, y = draw.uniform(-1, 1), draw.uniform(-1, 1)
        angle = math.atan2(y, x)
        coast = 0.8 + 0.13 * math.sin(3 * angle) + 0.07 * math.cos(5 * angle)
        if math.hypot(x, y) < coast and all(math.dist((x, y), p) > 0.13 for p in points):
            points.append((x, y))
    return [[round(46 + 0.5 * y, 4), round(-20 + x, 4)] for x, y in points]


def write(name: str, rows: list[list[Any]]) -> None:
    with open(FOLDER / name, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def stationary_readings(graph: dict[str, Any]) -> list[list[Any]]:
    sensors = post("/v1/samplers", {"graph": graph, "k": SENSORS})["nodes"]
    frequencies = [i / 100 for i in range(800)]
    spectrum = {"frequencies": frequencies, "psd": [0.05 + 150 / (1 + 8 * f) ** 2 for f in frequencies]}
    simulation = {"graph": graph, "spectrum": spectrum, "num_snapshots": HOURS, "nodes": sensors, "seed": 1}
    rows: list[list[Any]] = [["time", *sensors]]
    for hour, snapshot in enumerate(post("/v1/simulations", simulation)["snapshots"]):
        time = datetime(2026, 3, 1) + timedelta(hours=hour)
        rows.append([f"{time:%Y-%m-%dT%H:%M}", *(f"{11 + x:.1f}" for x in snapshot)])
    for row in rows[100:106]:  # one sensor is down for six hours
        row[3] = ""
    return rows


def wander(draw: random.Random, memory: float) -> list[float]:
    """An hourly autoregression of variance 1, whose correlation falls to 1/e in `memory` hours."""
    keep, series = math.exp(-1 / memory), [draw.gauss(0, 1)]
    while len(series) < PAST_HOURS + WEEK_HOURS:
        series.append(keep * series[-1] + math.sqrt(1 - keep**2) * draw.gauss(0, 1))
    return series


def weather(draw: random.Random, places: list[list[float]]) -> list[list[float]]:
    """A row for each hour, with each station's temperature.

    It sums the station's own mean, a daily cycle that is stronger inland and under a clear sky, the island's weather,
    that of the valleys nearby, and noise. Valleys differ in strength, so some stations matter more than others.
    """
    points = [(lon + 20, 2 * (lat - 46)) for lat, lon in places]
    island, cloud = wander(draw, 40), wander(draw, 20)
    valleys = [(centre, draw.uniform(0.5, 2.0), wander(draw, 8)) for centre in draw.sample(points, 14)]
    columns = []
    for point in points:
        inland = 1 - math.hypot(*point)
        mean, swing = 12 - 4 * inland + draw.gauss(0, 1), 1 + 3 * inland + draw.uniform(0, 1)
        near = [(size * math.exp(-((math.dist(point, at) / 0.33) ** 2)), series) for at, size, series in valleys]
        own, column = wander(draw, 3), []
        for hour in range(PAST_HOURS + WEEK_HOURS):
            day = swing * (1 - 0.3 * math.tanh(cloud[hour])) * math.cos(2 * math.pi * (hour - 14) / 24)
            local = sum(weight * series[hour] for weight, series in near)
            column.append(round(mean + day + 2 * island[hour] + local + 0.2 * own[hour], 1))
        columns.append(column)
    return [list(row) for row in zip(*columns)]


def write_history_and_week(graph: dict[str, Any]) -> None:
    names, values = graph["nodes"], weather(random.Random(2), graph["coordinates"])
    times = [f"{datetime(2026, 4, 6) + timedelta(hours=hour):%Y-%m-%dT%H:%M}" for hour in range(len(values))]
    rows: list[list[Any]] = [[time, *row] for time, row in zip(times, values)]
    header, week = ["time", *names], rows[PAST_HOURS:]
    write("history.csv", [header, *rows[:PAST_HOURS]])

    history = {"nodes": names, "snapshots": values[:PAST_HOURS], "times": times[:PAST_HOURS]}
    design = post("/v1/samplers", {"graph": graph, "history": history, "k": KEPT})
    kept = [header.index(name) for name in design["nodes"]]
    down, faulty = kept[:2]
    for hour in OUTAGE:
        week[hour][down] = ""
    for row in week[FAULT_START:]:
        row[faulty] = round(row[faulty] + FAULT_OFFSET, 1)
    write("week-all.csv", [header, *week])
    write("week.csv", [[row[column] for column in [0, *sorted(kept)]] for row in [header, *week]])
    print(f"{header[down]} has the outage, and {header[faulty]} the fault")


def main() -> None:
    names, places = [a + b for a in FIRST for b in SECOND], positions(random.Random(1))
    write("stations.csv", [["name", "lat", "lon"], *([name, *place] for name, place in zip(names, places))])
    graph = {"nodes": names, "coordinates": places, "metric": "haversine"}
    write("temperature.csv", stationary_readings(graph))
    write_history_and_week(graph)


if __name__ == "__main__":
    main()
