"""expanded memory and mode switches"""

import json
from statistics import median

from harness import Bench

MAPS = 500000


def run(bench: Bench) -> None:
    commands = {str(count): bench.extdos("ems_map.com", str(count)) for count in (2, MAPS)}
    few, many = bench.seconds(commands, same_results=False).values()
    bench.report("an EMS map call", (many - few) / MAPS * 1e6, "us", at_most=2)

    info = bench.extdos("info", "--json")
    surveys = [json.loads(bench.run(info).result) for _ in range(bench.rounds)]
    for way in ("raw", "vcpi", "dpmi"):
        rate = median(survey[way]["round_trips_per_second"] for survey in surveys)
        bench.report(f"to protected mode and back, {way}", 1e6 / rate, "us", at_most=2)
