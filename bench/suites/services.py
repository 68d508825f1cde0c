"""files, output and waiting"""

from dataclasses import replace

from harness import Bench, Command

BULK_CALLS = 3000
FILES = 20000
BYTES = 2000000


def bulk(bench: Bench) -> None:
    (bench.folder / "bulk.dat").write_bytes(bytes(1 << 20))
    for verb in ("read", "write"):
        commands = {
            "host": Command([bench.built("host_io"), verb, str(BULK_CALLS)]),
            "extdos": bench.extdos("bulk_io.com", verb[0], str(BULK_CALLS)),
        }
        times = bench.seconds(commands, same_results=False)
        bench.report(f"1 MB {verb}, over the host's", times["extdos"] / times["host"], at_most=1.2)


def opens(bench: Bench) -> None:
    """A scan for each open would make an open in the large folder ten times dearer."""
    commands = {}
    for count in (FILES // 10, FILES):
        folder = bench.folder / str(count)
        folder.mkdir()
        for number in range(count):
            (folder / f"F{number:05}.txt").touch()
        commands[str(count)] = bench.extdos(f"--drive=C={folder}", "calls.com", "o", str(count))
    small, large = bench.seconds(commands).values()
    bench.report(f"open and close in a folder of {FILES:,}", large / FILES * 1e6, "us")
    bench.report("over the same in a folder a tenth the size", large / small / 10, at_most=2)


def waiting(bench: Bench) -> None:
    key = bench.extdos("--timeout", "2", "calls.com", "k", "0")
    commands = {
        "a key": replace(key, status=124, holds_stdin_open=True),
        "the clock": bench.extdos("calls.com", "t", "36"),
    }
    for name, command in commands.items():
        sample = bench.run(command)
        share = 100 * sample.cpu_seconds / sample.seconds
        bench.report(f"polling for {name}, share of a core", share, "%", at_most=2)


def run(bench: Bench) -> None:
    bulk(bench)
    opens(bench)
    printing = bench.seconds({"extdos": bench.extdos("calls.com", "p", str(BYTES))})
    bench.report("printing a byte at a time, each", printing["extdos"] / BYTES * 1e9, "ns")
    waiting(bench)
