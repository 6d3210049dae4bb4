"""The command line."""

import argparse
import io
import sys
from pathlib import Path

from fleetsweep.errors import StudyError
from fleetsweep.version import VERSION


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fleetsweep",
        description="What dynamic bus routing gains, and how good the demand forecast must be.",
    )
    parser.add_argument("--version", action="version", version=f"fleetsweep {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write a commented study file, which runs as it stands")
    init.add_argument("folder", type=Path, metavar="DIR")
    check = commands.add_parser("check", help="validate a study and print what was found; writes nothing")
    check.add_argument("study", type=Path, metavar="STUDY.yaml")
    run = commands.add_parser("run", help="run a study")
    run.add_argument("study", type=Path, metavar="STUDY.yaml")
    run.add_argument("options", nargs=argparse.REMAINDER, help="passed to Snakemake; by default all cores are used")
    return parser


def main(arguments: list[str] | None = None) -> int:
    chosen = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a station's letters
    # Each command imports what it needs, so that --help is instant.
    try:
        if chosen.command == "init":
            from fleetsweep.cli.init import init

            init(chosen.folder)
        elif chosen.command == "check":
            from fleetsweep.cli.check import check

            check(chosen.study)
        else:
            from fleetsweep.cli.run import run

            return run(chosen.study, chosen.options)
    except StudyError as error:
        sys.stdout.flush()
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
