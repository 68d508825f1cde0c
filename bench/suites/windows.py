"""a small Windows program's first paint, against an empty C process, and its cost when idle"""

from dataclasses import replace

from harness import Bench, Command

IDLE_SECONDS = 5


def run(bench: Bench) -> None:
    program = bench.built("guest/paints.exe")
    paints = bench.extdos("--display", "none", program)
    samples = bench.compare(
        {
            "empty": Command([bench.built("empty")], repeats=100),
            "extdos": replace(paints, repeats=100),
        }
    )
    ours = samples["extdos"]
    bench.report("start, first paint and exit", ours.seconds * 1000, "ms")
    bench.report("over an empty C process", ours.seconds / samples["empty"].seconds, at_most=30)

    waits = bench.extdos("--display", "none", "--timeout", str(IDLE_SECONDS), program, "wait")
    idle = bench.run(replace(waits, status=124))
    share = 100 * (idle.cpu_seconds - ours.cpu_seconds) / idle.seconds
    bench.report("waiting for a message, headless: share of a core", share, "%", at_most=1)
