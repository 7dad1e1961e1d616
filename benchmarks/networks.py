"""Synthetic projects, layered like floors and zones, with about two links an activity."""

import csv
from random import Random

TRADES = ("Labourer", "Carpenter", "Concrete", "Electrician", "Plumber")


def predecessors(random, number, zones, overlaps):
    floor, zone = divmod(number, zones)
    cells = {}
    for _ in range(random.choices((1, 2, 3), (1, 2, 1))[0] if floor else 0):
        below = max(0, floor - random.choices((1, 2, 3), (3, 1, 1))[0])
        other = below * zones + sorted((0, zone + random.randrange(-3, 4), zones - 1))[1]
        overlap = overlaps and random.random() < 0.2
        cells[other] = f"{random.choice(('SS', 'FF'))}+{random.randrange(1, 5)}" * overlap
    return ";".join(f"A{other}{suffix}" for other, suffix in cells.items())


def costs(random, model, days):
    quickest = max(1, round(days * (0.5 + 0.4 * random.random())))
    price, crew = random.randrange(2, 61), random.randrange(2, 9)
    if model == "linear":
        return {"crash_duration": quickest, "cost_slope": 50 * price}
    if model == "quadratic":
        return {"crash_duration": quickest, "cost_curvature": price}
    if model == "ranges":
        return {"optimistic": quickest, "pessimistic": days + crew}
    if model == "trades":
        return {"crew": crew, "trade": random.choice(TRADES)}
    if model == "crashed trades":
        labour = {"work": crew * days, "crew": crew, "trade": random.choice(TRADES)}
        return {"crash_duration": quickest, "cost_slope": 50 * price, **labour}
    bounds = {"max_crew": 12, "max_duration": 3 * days}
    return {"work": crew * days, **bounds, "supervision_rate": 0.5, "running_cost": 5 * price}


def write_network(folder, model, size, *, seed=1, overlaps=True, calendars=False):
    """`model` is linear, quadratic, ranges, crew, trades or crashed trades.

    Without `overlaps` every link is FS. With `calendars`, the same network is worked on
    five-, six- and seven-day weeks.
    """
    weeks = Random(-seed)
    random, zones = Random(seed), max(3, int(0.9 * size**0.5))
    path = folder / f"{model}_{size}_{seed}{'_calendars' * calendars}.csv"
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number in range(size):
            days, links = random.randrange(3, 26), predecessors(random, number, zones, overlaps)
            extra = costs(random, model, days)
            if calendars:
                [extra["calendar"]] = weeks.choices(("Mon-Fri", "Mon-Sat", "Mon-Sun"), (6, 3, 1))
            if not number:
                writer.writerow(["id", "duration", "predecessors", *extra])
            writer.writerow([f"A{number}", days, links, *extra.values()])
    return path
