"""What the commands of `imp` share: naming files, loading them and printing a report."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

from imp_lsp.cli import console
from imp_lsp.cli.progress import Progress
from imp_lsp.commands.catalogue import carry_out
from imp_lsp.commands.contract import Report, Request
from imp_lsp.commands.loading import load


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an IMP file, or - for standard input")


def report_on_file(options: Namespace, name: str, arguments: Mapping[str, object]) -> int:
    """Load FILE, refuse it if it has errors, carry out `imp_lsp.commands.<name>`, and print."""
    program = load(options.file)
    with Progress(options.file) as progress:
        report = carry_out(name, Request(program, options.file, arguments, progress.say))
    return print_report(options, report)


def print_report(options: Namespace, report: Report) -> int:
    """Print it as the user asked, and give the exit status."""
    if options.json:
        console.show_json(report.json)
    elif text := report.text():
        console.show(text.removesuffix("\n"))
    return console.OK if report.ok else console.FINDING
