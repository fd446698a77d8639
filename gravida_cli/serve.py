"""`gravida serve`."""

from argparse import Namespace

from flows import deploying, serving
from gravida.steps.start import results_root
from gravida.storage.store import Store
from gravida_cli import terminal


def serve(flags: Namespace) -> None:
    results = Store.reach(flags.out or results_root()).url

    def announce(address: str) -> None:
        terminal.say(f"Prefect UI: {address}")
        terminal.say(f"Deployments: {', '.join(deploying.DEPLOYMENTS)}")
        scheduled = ", ".join(deploying.with_a_schedule_on())
        terminal.say(f"Schedules are on for {scheduled}" if scheduled else "Schedules are paused")
        terminal.say(f"Runs go under {results}")
        terminal.say("Press Ctrl-C to stop.")

    serving.serve(flags.host, flags.port, results, flags.schedules, announce)
