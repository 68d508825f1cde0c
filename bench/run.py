"""`make bench`: runs every module in suites/, each in a scratch folder of its own."""

import argparse
import importlib
import shutil
import tempfile
from pathlib import Path

from harness import Bench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--programs", type=Path, help="a folder of other people's programs")
    parser.add_argument("--rounds", type=int, default=3, help="runs to take each median from")
    parser.add_argument("only", nargs="*", help="run the suites whose names contain these")
    options = parser.parse_args()
    build = options.build.resolve()

    missed: list[str] = []
    for source in sorted((Path(__file__).parent / "suites").glob("*.py")):
        if options.only and not any(word in source.stem for word in options.only):
            continue
        suite = importlib.import_module(f"suites.{source.stem}")
        print(f"{source.stem}: {suite.__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            for program in (build / "bench").rglob("*.com"):
                shutil.copy(program, folder)
            programs = options.programs.resolve() if options.programs else None
            suite.run(Bench(build, Path(folder), programs, options.rounds, missed))
    print(f"{len(missed)} targets missed")


if __name__ == "__main__":
    main()
