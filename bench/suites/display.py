"""Redrawing the screen against DOSBox's dynamic core, and the cost of an idle editor"""

from harness import Bench, Command

REDRAWS = {
    "linear, a pixel at a time": "l 3000",
    "linear, copied from a buffer": "c 3000",
    "planar, a pixel at a time": "p 1000",
    "planar, copied from a buffer": "x 3000",
}


def commands(bench: Bench, tail: str) -> dict[str, Command]:
    return {
        "extdos": bench.extdos("--display", "window", "redraw.com", *tail.split()),
        "dosbox": bench.dosbox(f"redraw {tail} >out.txt"),
    }


def run(bench: Bench) -> None:
    # Both draw into SDL's dummy driver.
    idle = bench.start_up_seconds(commands(bench, "l 1"))
    for name, tail in REDRAWS.items():
        times = bench.net_seconds(commands(bench, tail), idle)
        bench.report(f"{name}: faster than DOSBox", times["dosbox"] / times["extdos"], at_least=3)
    sample = bench.run_in_terminal(bench.extdos("editor.com", "91"))
    share = 100 * sample.cpu_seconds / sample.seconds
    bench.report("an idle editor in a terminal: share of a core", share, "%", at_most=2)
