"""a trivial COM program, against an empty C process"""

from dataclasses import replace

from harness import Bench, Command


def run(bench: Bench) -> None:
    samples = bench.compare(
        {
            "empty": Command([bench.built("empty")], repeats=300),
            "extdos": replace(bench.extdos("trivial.com"), repeats=300),
        }
    )
    ours = samples["extdos"]
    bench.report("start to exit", ours.seconds * 1000, "ms")
    bench.report("over an empty C process", ours.seconds / samples["empty"].seconds, at_most=2)
    bench.report("resident", ours.resident_kib / 1024, "MB", at_most=4)
