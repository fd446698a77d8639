"""Telling whether prices were edited in a folder of format 2, which kept no record of them."""

import numpy as np
import pandas as pd

from gravida.folder.damage import HOW_TO_MEND, DamagedError
from gravida.folder.folder import Folder
from gravida.folder.names import INPUTS, decision_file
from gravida.folder.stored import read_frame

# Every figure of format 2's decisions shows in one of these columns.
_TELLING = {
    "scenarios": ["threshold", "cost", "dalys_averted"],
    "steps": ["share_of_group", "cost", "dalys_averted"],
}


def confirm_prices(folder: Folder, decided_again: dict[str, pd.DataFrame]) -> None:
    """Raises `DamagedError` unless the folder's figures still give the decision that it holds."""
    for name, columns in _TELLING.items():
        stored, again = read_frame(folder, decision_file(name)), decided_again[name]
        if not _agree(stored[columns], again[columns]):
            raise DamagedError(
                f"{folder.store.url} is damaged: the prices in {INPUTS}/ do not give the decision "
                f"that it holds, so they were changed after the run. {HOW_TO_MEND}. To try other "
                "prices, give them to `gravida decide --inputs`"
            )


def _agree(stored: pd.DataFrame, again: pd.DataFrame) -> bool:
    """Compares the values in any order, as steps that tie may have changed places."""
    first, second = (np.sort(each.to_numpy(float), axis=0) for each in (stored, again))
    return first.shape == second.shape and np.allclose(first, second, 1e-6, 0)
