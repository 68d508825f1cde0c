"""Runs commands in turn, checks their results and prints ratios beside their targets."""

import contextlib
import os
import pty
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence


@dataclass
class Command:
    """What to run. Its result is its stdout, or the file that it writes."""

    arguments: Sequence[str]
    result_file: Optional[str] = None
    repeats: int = 1
    status: int = 0
    holds_stdin_open: bool = False


@dataclass
class Sample:
    seconds: float
    cpu_seconds: float
    resident_kib: int
    result: bytes


@dataclass
class Bench:
    build: Path
    folder: Path
    programs: Optional[Path]
    rounds: int
    missed: list[str] = field(default_factory=list)

    def built(self, name: str) -> str:
        return str(self.build / "bench" / name)

    def extdos(self, *arguments: str) -> Command:
        return Command([str(self.build / "extdos"), *arguments])

    def dosbox(self, *lines: str, core: str = "dynamic", result: str = "OUT.TXT") -> Command:
        """The lines run in the scratch folder, as C:."""
        configuration = self.folder / f"dosbox-{abs(hash((lines, core)))}.conf"
        configuration.write_text(
            f"[dosbox]\nmemsize=63\n[cpu]\ncore={core}\ncycles=max\n[mixer]\nnosound=true\n"
            "[midi]\nmpu401=none\nmididevice=none\n[dos]\nems=false\n"
            f"[autoexec]\nmount c {self.folder}\nc:\n" + "\n".join(lines) + "\nexit\n"
        )
        return Command(["dosbox", "-conf", str(configuration)], result_file=result)

    def files_named(self, name: Optional[str]) -> list[Path]:
        """In any letter case, as DOS sees them."""
        return [path for path in self.folder.iterdir() if name and path.name.lower() == name.lower()]

    def run(self, command: Command) -> Sample:
        for stale in self.files_named(command.result_file):
            stale.unlink()
        read_end, write_end = os.pipe()
        finished = subprocess.run(
            [self.built("measure"), str(command.repeats), *command.arguments],
            cwd=self.folder,
            env={**os.environ, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"},
            stdin=read_end if command.holds_stdin_open else subprocess.DEVNULL,
            capture_output=True,
            check=True,
            timeout=600,
        )
        os.close(read_end)
        os.close(write_end)
        seconds, cpu_seconds, resident, status = finished.stderr.split()[-4:]
        if int(status) != command.status:
            sys.exit(f"{command.arguments} ended with {int(status)}: {finished.stderr.decode()}")
        written = self.files_named(command.result_file)
        if command.result_file and not written:
            sys.exit(f"{command.arguments} did not write {command.result_file}")
        result = written[0].read_bytes() if written else finished.stdout
        return Sample(float(seconds), float(cpu_seconds), int(resident), result.strip())

    def run_in_terminal(self, command: Command) -> Sample:
        """Its result is all that the pseudo-terminal was sent."""
        started = time.monotonic()
        child, terminal = pty.fork()
        if child == 0:
            os.chdir(self.folder)
            os.execve(command.arguments[0], list(command.arguments), {"TERM": "xterm"})
        shown = b""
        # Linux reports the end of a terminal's output as an error.
        with contextlib.suppress(OSError):
            while more := os.read(terminal, 65536):
                shown += more
        _, status, usage = os.wait4(child, 0)
        os.close(terminal)
        if os.waitstatus_to_exitcode(status) != command.status:
            sys.exit(f"{command.arguments} ended with {status:#x}: {shown[-400:]!r}")
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Sample(time.monotonic() - started, cpu_seconds, usage.ru_maxrss, shown)

    def interleave(
        self, commands: dict[str, Command], rounds: int, same_results: bool = True
    ) -> dict[str, list[Sample]]:
        samples: dict[str, list[Sample]] = {name: [] for name in commands}
        for _ in range(rounds):
            for name, command in commands.items():
                samples[name].append(self.run(command))
        results = {name: {sample.result[:80] for sample in runs} for name, runs in samples.items()}
        if same_results and len({s.result for runs in samples.values() for s in runs}) != 1:
            sys.exit(f"the results differ: {results}")
        return samples

    def compare(self, commands: dict[str, Command], same_results: bool = True) -> dict[str, Sample]:
        """Interleaves the commands, and gives the median run of each."""
        samples = self.interleave(commands, self.rounds, same_results)
        return {
            name: sorted(runs, key=lambda sample: sample.seconds)[len(runs) // 2]
            for name, runs in samples.items()
        }

    def seconds(self, commands: dict[str, Command], same_results: bool = True) -> dict[str, float]:
        return {name: s.seconds for name, s in self.compare(commands, same_results).items()}

    def start_up_seconds(self, commands: dict[str, Command]) -> dict[str, float]:
        """The best of several runs, since one that was delayed would flatter every later result."""
        samples = self.interleave(commands, 2 * self.rounds)
        return {name: min(run.seconds for run in runs) for name, runs in samples.items()}

    def net_seconds(self, commands: dict[str, Command], idle: dict[str, float]) -> dict[str, float]:
        """Less what each takes to start and do nothing."""
        return {name: max(t - idle[name], 1e-6) for name, t in self.seconds(commands).items()}

    def report(
        self,
        what: str,
        value: float,
        unit: str = "x",
        at_most: Optional[float] = None,
        at_least: Optional[float] = None,
    ) -> None:
        target = ""
        if at_most is not None:
            target = f"at most {at_most:g}" + ("" if value <= at_most else "  MISSED")
        if at_least is not None:
            target = f"at least {at_least:g}" + ("" if value >= at_least else "  MISSED")
        if target.endswith("MISSED"):
            self.missed.append(what)
        print(f"  {what:<62} {value:9.2f} {unit:<3} {target}", flush=True)
