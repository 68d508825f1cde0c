"""Busy windows against one program alone, and the cost of idle ones"""

from harness import Bench

WORK = "flat.com d sort 150"
IDLE_WINDOWS = 32


def run(bench: Bench) -> None:
    samples = bench.compare(
        {
            "alone": bench.extdos(*WORK.split()),
            "desk": bench.extdos("desk", "--display", "none", WORK, WORK),
        },
        same_results=False,
    )
    alone, desk = samples["alone"], samples["desk"]
    assert desk.result == 2 * alone.result, desk.result
    work = 100 * 2 * alone.seconds / desk.seconds
    bench.report("two busy windows: share of one core's work", work, "%", at_least=90)

    idle = bench.run_in_terminal(bench.extdos("desk", *IDLE_WINDOWS * ["editor.com 182"]))
    share = 100 * idle.cpu_seconds / idle.seconds
    bench.report(f"{IDLE_WINDOWS} idle editors: share of a core", share, "%", at_most=5)
    each = idle.resident_kib / 1024 / IDLE_WINDOWS
    bench.report(f"{IDLE_WINDOWS} idle editors: resident, each", each, "MB", at_most=4)
