"""16-bit code, and code that changes, against DOSBox's dynamic core"""

from harness import Bench, Command

LARGE_MODEL = {"far calls": "c 400", "segment loads": "w 300", "byte loop": "b 300"}
PATCHING = {"hot data beside code": "d", "patched immediate": "i", "patched opcode": "o"}


def commands(bench: Bench, program: str, tail: str) -> dict[str, Command]:
    return {
        "jit": bench.extdos("--host", "raw", f"{program}.com", *tail.split()),
        "dosbox": bench.dosbox(f"{program} {tail} >out.txt"),
    }


def with_interpreter(bench: Bench, tail: str) -> dict[str, Command]:
    interpreter = bench.extdos("--engine", "interp", "patching.com", *tail.split())
    return {**commands(bench, "patching", tail), "interp": interpreter}


def run(bench: Bench) -> None:
    idle = bench.start_up_seconds(with_interpreter(bench, "d 0"))
    for mode, letter in (("real", "r"), ("protected", "p")):
        for name, work in LARGE_MODEL.items():
            times = bench.net_seconds(commands(bench, "large", f"{letter} {work}"), idle)
            ratio = times["dosbox"] / times["jit"]
            bench.report(f"{mode} mode, {name}: faster than DOSBox", ratio, at_least=8)
    for name, letter in PATCHING.items():
        times = bench.net_seconds(with_interpreter(bench, f"{letter} 100"), idle)
        for peer, title in (("interp", "the interpreter"), ("dosbox", "DOSBox")):
            bench.report(f"{name}: faster than {title}", times[peer] / times["jit"], at_least=1)
