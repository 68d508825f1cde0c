"""what the debugger and the profiler cost a program that runs on the JIT"""

import shlex

from harness import Bench, Command

WORK = ["flat.com", "d", "sort", "150"]
UNREACHED = "break %1234\\nbreak int 21 6c\\nbreak exec\\ncontinue\\n"


def run(bench: Bench) -> None:
    debugger = shlex.join(bench.extdos("debug", *WORK).arguments)
    commands = {
        "plain": bench.extdos(*WORK),
        "profiled": bench.extdos("--profile", "stacks.txt", *WORK),
        "debugged": Command(["sh", "-c", f"printf %b '{UNREACHED}' | {debugger}"]),
    }
    samples = bench.compare(commands, same_results=False)
    assert all(samples["plain"].result in sample.result for sample in samples.values())
    plain = samples["plain"].seconds
    bench.report("with --profile", samples["profiled"].seconds / plain, at_most=1.05)
    bench.report("with breakpoints that are not hit", samples["debugged"].seconds / plain, at_most=1.2)
