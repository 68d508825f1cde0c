"""the built-in extenders"""

from dataclasses import replace

from harness import Bench, Command

CALLS = 3000  # As in bulk_read.exp.asm.
STARTS = 20

# Each is given nothing to do, and ends with that status.
BOUND_PROGRAMS = {
    "Phar Lap": ("watcom/BIN/WCC386.EXE", 1),
    "DOS/4GW": ("travis-ci-ow-builds/binw/wcc386.exe", 1),
}


def run(bench: Bench) -> None:
    (bench.folder / "bulk.dat").write_bytes(bytes(1 << 20))
    commands = {
        "host": Command([bench.built("host_io"), "read", str(CALLS)]),
        "extdos": bench.extdos(bench.built("guest/bulk_read.exp")),
    }
    times = bench.seconds(commands, same_results=False)
    bench.report("1 MB read, over the host's", times["extdos"] / times["host"], at_most=1.2)

    for name, (path, status) in BOUND_PROGRAMS.items():
        if not bench.programs or not (bench.programs / path).exists():
            print(f"  {name}: skipped, since there is no {path}")
            continue
        commands = {
            choice: replace(
                bench.extdos("--extender", choice, str(bench.programs / path), "missing.c"),
                repeats=STARTS,
                status=status,
            )
            for choice in ("own", "builtin")
        }
        times = bench.seconds(commands, same_results=False)
        bench.report(f"{name}: a start on ours", times["builtin"] * 1e3, "ms")
        bench.report("its own, over ours", times["own"] / times["builtin"], at_least=3)
