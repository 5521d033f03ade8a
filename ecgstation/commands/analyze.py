"""`ecgstation analyze`: measure recordings without the window."""

import argparse
import os
from collections.abc import Generator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ecgstation.commands.console import (
    DONE,
    FAILED,
    CommandError,
    ProgressLine,
    UsageError,
    cause_of,
    complain,
    debugging,
    warn,
)
from ecgstation.commands.folder_table import folder_table
from ecgstation.commands.inputs import Job, find_jobs
from ecgstation.commands.opening import add_reading_arguments, open_review
from ecgstation.commands.output import holds_result, make_folder, to_json, write_line, writing
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.engine.threads import usable_cores
from ecgstation.recording import RecordingError

if TYPE_CHECKING:
    from ecgstation.export.summary_table import SummaryRow

SUMMARY_FILE = "summary.csv"


class _Outcome(NamedTuple):
    text: str = ""
    warnings: tuple[str, ...] = ()
    error: str | None = None
    row: "SummaryRow | None" = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="FILE|FOLDER", help="recordings, or folders of them")
    parser.add_argument("--json", action="store_true", help="print the full result of one recording as JSON")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"write DIR/<file stem>.json for each recording, and DIR/{SUMMARY_FILE} for a folder",
    )
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    jobs, errors = find_jobs(options.inputs, distinct_names=options.out is not None)
    if options.json and len(jobs) > 1:
        raise UsageError(f"--json prints one recording's result, and there are {len(jobs)}; use --out DIR for several")
    for _, error in errors:
        complain(error)
    if options.out and jobs:
        make_folder(options.out)
    line = ProgressLine()
    n_done = 0
    rows = []
    with closing(_outcomes(jobs, options, line)) as outcomes:
        for count, (job, outcome) in enumerate(zip(jobs, outcomes, strict=True), start=1):
            line.clear()
            try:
                _deliver(job, outcome, options, first=n_done == 0)
                n_done += 1
                rows.append(_row(job, outcome.row or {}))
            except CommandError as error:
                complain(str(error))
                rows.append(_failed_row(job, str(error)))
            if count < len(jobs):
                line.show(f"Analysing: {count} of {len(jobs)}")
    line.clear()
    rows += [_failed_row(job, error) for job, error in errors]
    summarised = not jobs or not any(map(os.path.isdir, options.inputs)) or _summarise(rows, options)
    if options.out and n_done:
        line.finish(f"Analysed {n_done} of {len(jobs) + len(errors)}; the results are in {options.out}")
    return DONE if n_done == len(jobs) and not errors and summarised else FAILED


def _row(job: Job, cells: "SummaryRow") -> "SummaryRow":
    return {"recording": job.name, "file": str(job.path), **cells}


def _failed_row(job: Job, error: str) -> "SummaryRow":
    return _row(job, {"status": "failed", "error": error})


def _summarise(rows: list["SummaryRow"], options: argparse.Namespace) -> bool:
    if options.out:
        from ecgstation.export.summary_table import write_summary

        try:
            write_summary(rows, options.out / SUMMARY_FILE)
        except RecordingError as error:
            complain(str(error))
            return False
    elif not options.json:
        print(f"\n{folder_table(rows)}")
    return True


def _outcomes(jobs: list[Job], options: argparse.Namespace, line: ProgressLine) -> Generator[_Outcome, None, None]:
    work = partial(_analyze, options=options)
    if len(jobs) == 1:
        yield work(jobs[0].path, progress=line.of("Analysing"))
    elif usable_cores() == 1:
        yield from (work(job.path) for job in jobs)
    else:
        from ecgstation.commands.workers import in_parallel

        with closing(in_parallel(work, [job.path for job in jobs])) as outcomes:
            for job, outcome in zip(jobs, outcomes, strict=True):
                yield outcome or _Outcome(error=f"{job.path}: its analysis was killed, perhaps for lack of memory")


def _analyze(path: Path, options: argparse.Namespace, progress: Progress = no_progress) -> _Outcome:
    try:
        review, warnings = open_review(path, options, progress)
        from ecgstation.commands.summary import summary
        from ecgstation.export.summary_table import summary_row
        from ecgstation.review.reviewed import result_of

        as_json = options.json or options.out is not None
        text = to_json(result_of(review)) if as_json else summary(review)
        return _Outcome(text, warnings, row=summary_row(review))
    except (CommandError, RecordingError) as error:
        return _Outcome(error=str(error))
    except Exception as error:
        if debugging():
            raise
        # One recording that trips the engine must not cost the others their results.
        return _Outcome(error=f"{path}: {cause_of(error)}")


def _deliver(job: Job, outcome: _Outcome, options: argparse.Namespace, *, first: bool) -> None:
    if outcome.error:
        raise CommandError(outcome.error)
    if options.out:
        target = options.out / f"{job.name}.json"
        with writing(target):
            # Beside a recording, a file of this name may be part of it, or its description.
            if target.exists() and options.out.samefile(job.path.parent) and not holds_result(target):
                raise CommandError(f"{target}: is not a result, so it is not written over; give another --out folder")
        write_line(target, outcome.text)
    if options.json or not options.out:
        print(outcome.text if first else f"\n{outcome.text}", flush=True)
    warn(job.path, outcome.warnings)
