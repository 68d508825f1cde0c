"""real compilers, start-up included, against DOSBox's dynamic core"""

import random
import shutil
from dataclasses import dataclass, replace

from harness import Bench, Command

PARALLEL_COMPILES = 1000


@dataclass
class Compiler:
    program: str  # Under the folder of programs.
    tail: str
    output: str
    is_stamped: bool = False  # Its output holds the time.


COMPILERS = {
    "CC1PSX": Compiler("psy-q/3.6/GNU/CC1PSX.EXE", "-quiet -O2 {0}.C -o {0}.S", "{0}.S"),
    "WCC386": Compiler("travis-ci-ow-builds/binw/wcc386.exe", "-q -ox {0}.C", "{0}.OBJ", True),
    "BCC": Compiler("BorlandC-Linux/BORLANDC/BIN/BCC.EXE", "-c -O2 -ml {0}.C", "{0}.OBJ", True),
}
SOURCES = {"SMALL": ("1 KB", 900, 30), "LARGE": ("100 KB", 100_000, 12)}

FUNCTION = """int f{number}(struct node *p, int a, int b)
{{
  int i, sum = 0;
  for (i = 0; i < a && p; i++, p = p->next) {{
    if ({0} > b)
      sum += {1};
    switch (p->name[i & 15]) {{
    case 1: b = {2}; break;
    case 2: sum -= f{earlier}(p, b, {3}); break;
    default: table[b & 63] = {4};
    }}
  }}
  return sum;
}}
"""


def make_source(size: int) -> str:
    dice = random.Random(1)

    def expression(depth: int) -> str:
        if depth == 0:
            return dice.choice(["a", "b", "i", "sum", "p->key", "table[i & 63]", "17"])
        return f"({expression(depth - 1)} {dice.choice('+-*&|^')} {expression(depth - 1)})"

    text = "struct node { struct node *next; int key; char name[16]; };\nint table[64];\n"
    number = 0
    while len(text) < size:
        parts = [expression(depth) for depth in (2, 2, 1, 1, 2)]
        text += FUNCTION.format(*parts, number=number, earlier=dice.randrange(number + 1))
        number += 1
    return text


def against_dosbox(bench: Bench, name: str, compiler: Compiler) -> None:
    assert bench.programs
    program = bench.programs / compiler.program
    for source, (size, _, target) in SOURCES.items():
        tail = compiler.tail.format(source)
        output = compiler.output.format(source)
        ours = replace(bench.extdos(str(program), *tail.split()), result_file=output.lower())
        lines = [f"mount d {program.parent}", "path d:\\", f"{program.name} {tail}"]
        commands = {"extdos": ours, "dosbox": bench.dosbox(*lines, result=output)}
        samples = bench.compare(commands, same_results=not compiler.is_stamped)
        bench.report(f"{name} on {size}", samples["extdos"].seconds * 1000, "ms")
        ratio = samples["dosbox"].seconds / samples["extdos"].seconds
        bench.report(f"{name} on {size}: faster than DOSBox", ratio, at_least=target)


def in_parallel(bench: Bench) -> None:
    assert bench.programs
    compiler = f"{bench.build / 'extdos'} {bench.programs / COMPILERS['CC1PSX'].program}"
    (bench.folder / "one.c").write_text("int triple(int x) { return x * 3; }\n")
    outputs = " ".join(f"out/{number}.s" for number in range(PARALLEL_COMPILES))
    rules = f".PHONY: all\nall: {outputs}\n%.s:\n\t@{compiler} -quiet -O2 one.c -o $@\n"
    (bench.folder / "Makefile").write_text(rules)
    seconds = []
    for jobs in (1, 2):
        shutil.rmtree(bench.folder / "out", ignore_errors=True)
        (bench.folder / "out").mkdir()
        seconds.append(bench.run(Command(["env", "-u", "MAKEFLAGS", "make", f"-j{jobs}"])).seconds)
    bench.report("1,000 compiles: make -j2 over -j1", seconds[0] / seconds[1], at_least=1.8)


def run(bench: Bench) -> None:
    for source, (_, size, _) in SOURCES.items():
        (bench.folder / f"{source}.C").write_text(make_source(size), newline="\r\n")
    for name, compiler in COMPILERS.items():
        if not bench.programs or not (bench.programs / compiler.program).exists():
            print(f"  {name} skipped: PROGRAMS has no {compiler.program}")
            continue
        against_dosbox(bench, name, compiler)
        if name == "CC1PSX":
            in_parallel(bench)
