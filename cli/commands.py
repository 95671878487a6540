"""Every command, under what a user wants to do, with an example. A new one is a line here."""

from typing import Any, NamedTuple

from typer.core import TyperGroup


class Command(NamedTuple):
    """`function` is `module:name`. `example` is what follows the command's name."""

    name: str
    function: str
    summary: str
    example: str = ""

    @property
    def example_line(self) -> str:
        return f"caudal {self.name} {self.example}".strip()


GROUPS = {
    "Get started": (
        Command("demo", "cli.demo:demo", "Try everything on a simulated market"),
        Command("language", "cli.language:language", "Choose English or Spanish (español)", "es"),
        Command("run", "cli.run:run", "Download, forecast and report, once", "--market co"),
        Command("up", "cli.up:up", "Do so every day"),
    ),
    "Get answers": (
        Command("forecast", "cli.forecast:forecast", "Today, tomorrow and after", "--hours"),
        Command("value", "cli.value:value", "A month's future and options", "--contract ELM"),
        Command("risk", "cli.risk:risk", "Your book's cost and hedge", "book.xlsx --hedge ELM"),
        Command("report", "cli.report:report", "The page or the workbook", "--output today.xlsx"),
        Command("sql", "cli.sql:sql", "Any query", '"FROM latest_month_forecasts"'),
        Command("export", "cli.export:export", "Tables as files", "daily --format xlsx"),
    ),
    "Manage data": (
        Command("import", "cli.imports:import_files", "Load files", "gas.csv --series my.gas"),
        Command("backfill", "cli.run:backfill", "Download older history", "--start 2010-01-01"),
        Command("loads", "cli.loads:loads", "List what was loaded"),
        Command("undo", "cli.loads:undo", "Withdraw a load", "42"),
    ),
    "Study the models": (
        Command("fit", "cli.fit:fit", "Fit one model", "sarfima-garch --series co.inflow"),
        Command("backtest", "cli.backtest:backtest", "Score models on the past", "--models hydro"),
        Command("replicate", "cli.replicate:replicate", "Set the papers beside their refits"),
    ),
    "Keep it healthy": (
        Command("status", "cli.status:status", "Is the data fresh, and did the run work?"),
        Command("alerts", "cli.alerts:alerts", "List the alerts, or send a test"),
        Command("doctor", "cli.doctor:doctor", "Check the data services"),
        Command("backup", "cli.backup:backup", "Make a verified copy", "monday"),
        Command("restore", "cli.backup:restore", "Put a copy in place", "monday"),
    ),
}

TRANSLATED = ("demo", "run", "forecast", "value", "risk", "status", "alerts")
"""The commands of the daily routine, which speak the user's language."""


class GroupedHelp(TyperGroup):
    """Lists the commands by group."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(command.name) for group in GROUPS.values() for command in group)
        for title, commands in GROUPS.items():
            with formatter.section(title):
                for command in commands:
                    formatter.write(f"  {command.name:{width}}  {command.summary}\n")
                    formatter.write(f"  {'':{width}}    $ {command.example_line}\n")
