"""ten times the code, which is to cost about ten times the time"""

from harness import Bench


def run(bench: Bench) -> None:
    commands = {copies: bench.extdos("wide.com", copies) for copies in ("5", "50")}
    samples = bench.compare(commands, same_results=False)
    assert all(int(s.result, 16) == int(copies) * 100_000 for copies, s in samples.items())
    ratio = samples["50"].seconds / samples["5"].seconds
    bench.report("50,000 routines over 5,000", ratio, at_most=11)
