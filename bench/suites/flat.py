"""32-bit C, against the same C built natively, qemu-i386 and DOSBox's dynamic core"""

from statistics import geometric_mean

from harness import Bench, Command

INTEGER = {
    "sieve": 30,
    "calls": 150,
    "bytecode": 120,
    "bytes": 80,
    "strings": 80,
    "sort": 60,
    "tree": 80,
    "compress": 40,
}
X87 = {"orbits": 60, "mandelbrot": 60, "matrix": 50}


def commands(bench: Bench, work: str) -> dict[str, Command]:
    return {
        "native": Command([bench.built("native"), work]),
        "dpmi": bench.extdos("flat.com", "d", *work.split()),
        "paged": bench.extdos("--host", "raw", "flat.com", "p", *work.split()),
        "qemu": Command(["qemu-i386", bench.built("linux32"), work]),
        "dosbox": bench.dosbox(f"flat r {work} >out.txt"),
        "dosbox paged": bench.dosbox(f"flat p {work} >out.txt"),
    }


def ratios(times: dict[str, dict[str, float]], slower: str, faster: str) -> list[float]:
    return [row[slower] / row[faster] for row in times.values()]


def measure(bench: Bench, workloads: dict[str, int], idle: dict[str, float]) -> dict[str, dict]:
    times = {}
    for name, rounds in workloads.items():
        row = times[name] = bench.net_seconds(commands(bench, f"{name} {rounds}"), idle)
        columns = "".join(f"{row[runner] / row['native']:14.2f}" for runner in list(row)[1:])
        print(f"  {name:<12}{row['native'] * 1000:7.0f} ms{columns}", flush=True)
    return times


def run(bench: Bench) -> None:
    idle = bench.start_up_seconds(commands(bench, "calls 0"))
    print(f"  {'times native':<12}{'':>10}" + "".join(f"{name:>14}" for name in list(idle)[1:]))
    integer = measure(bench, INTEGER, idle)
    x87 = measure(bench, X87, idle)

    def mean(times: dict[str, dict[str, float]], slower: str, faster: str) -> float:
        return geometric_mean(ratios(times, slower, faster))

    bench.report("integer, over native", mean(integer, "dpmi", "native"), at_most=1.3)
    bench.report("integer, over native: worst", max(ratios(integer, "dpmi", "native")), at_most=2)
    bench.report("integer, faster than qemu-i386", mean(integer, "qemu", "dpmi"), at_least=2.5)
    bench.report("integer, faster than DOSBox", mean(integer, "dosbox", "dpmi"), at_least=1)
    bench.report("x87, over native", mean(x87, "dpmi", "native"), at_most=1.3)
    bench.report("x87, faster than qemu-i386", mean(x87, "qemu", "dpmi"), at_least=1)
    bench.report("x87, faster than DOSBox", mean(x87, "dosbox", "dpmi"), at_least=1)
    bench.report("guest paging, over native", mean(integer, "paged", "native"), at_most=2)
    bench.report(
        "guest paging, faster than DOSBox", mean(integer, "dosbox paged", "paged"), at_least=1
    )
