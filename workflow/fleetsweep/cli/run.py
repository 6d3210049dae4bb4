"""`fleetsweep run`: Snakemake, in this process, so that stopping one stops the other."""

import io
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from pathlib import Path

from snakemake.cli import args_to_api, parse_args, parse_config

from fleetsweep.cli.bundle import WORKFLOW
from fleetsweep.config.loading import load_study_file
from fleetsweep.errors import StudyError
from fleetsweep.sweep import session

# With any of these Snakemake runs no job, and what it prints is what the user wants.
_LOOKING = (
    "dryrun", "dag", "rulegraph", "filegraph", "d3dag", "lint", "report", "summary", "detailed_summary",
    "list_rules", "list_target_rules", "list_changes", "unlock", "delete_all_output", "cleanup_metadata",
)  # fmt: skip


def run(study: Path, options: list[str]) -> int:
    ours = ["--snakefile", str(WORKFLOW / "Snakefile"), "--configfile", str(study.absolute())]
    ours += ["--workflow-profile", str(WORKFLOW / "profiles" / "default")]
    parser, arguments = _parsed(ours + options)
    if list(map(Path, arguments.configfile)) != [study.absolute()]:
        raise StudyError(
            "`fleetsweep run` takes one study file. Leave out --configfile; use --config to override keys."
        )
    try:
        overrides = parse_config(arguments.config)
    except ValueError:
        raise StudyError(
            f"--config takes key=value pairs, such as 'study={{seed: 2}}', not {arguments.config}."
        ) from None
    load_study_file([study], overrides)  # for a plain message where Snakemake's own reading of it would fail
    if arguments.cores is None and arguments.jobs is None:
        ours = ["--cores", "all", *ours]
    looking = any(getattr(arguments, name, None) for name in _LOOKING) and not arguments.report_after_run
    if not (looking or arguments.verbose or arguments.logger):
        ours = ["--logger", "fleetsweep", *ours]
    parser, arguments = _parsed(ours + options)
    if not args_to_api(arguments, parser):
        if session.current and session.current.begun:
            print(
                "The run did not finish. Finished jobs are kept: run the same command to go on.",
                file=sys.stderr,
            )
        return 1
    if not looking and session.current:
        print(session.current.closing_words())
    return 0


def _parsed(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Without Snakemake's remark on profiles, or its pages of usage before an error."""
    with redirect_stderr(io.StringIO()) as said:
        try:
            return parse_args(arguments)
        except SystemExit as stop:
            if not stop.code:
                raise
            problem = said.getvalue().rpartition("error: ")[2].strip()
            raise StudyError(f"{problem}. `snakemake --help` lists the options.") from None
