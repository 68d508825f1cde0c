"""--engine interp, against DOSBox's normal core"""

from harness import Bench, Command

WORK = ["flat r calls 12", "flat r compress 4", "flat r orbits 4", "large r c 80", "large p w 60"]


def commands(bench: Bench, line: str) -> dict[str, Command]:
    program, *tail = line.split()
    return {
        "interp": bench.extdos("--engine", "interp", "--host", "raw", f"{program}.com", *tail),
        "dosbox": bench.dosbox(f"{line} >out.txt", core="normal"),
    }


def run(bench: Bench) -> None:
    idle = bench.start_up_seconds(commands(bench, "large r c 0"))
    for line in WORK:
        times = bench.net_seconds(commands(bench, line), idle)
        bench.report(f"{line}: faster than DOSBox", times["dosbox"] / times["interp"], at_least=1)
