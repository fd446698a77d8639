"""`gravida serve`."""

from argparse import Namespace

from flows import serving
from gravida.steps.start import results_root
from gravida.storage.store import Store
from gravida_cli import terminal


def serve(flags: Namespace) -> None:
    results = Store.reach(flags.out or results_root()).url

    def announce(address: str) -> None:
        terminal.say(f"Prefect UI: {address}")
        terminal.say(f"Deployments: {', '.join(serving.DEPLOYMENTS)}")
        terminal.say(
            f"Schedules are {'on' if flags.schedules else 'paused'}. Runs go under {results}"
        )
        terminal.say("Press Ctrl-C to stop.")

    serving.serve(flags.host, flags.port, results, flags.schedules, announce)
