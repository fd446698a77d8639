"""Telling whether prices were edited in a folder of format 2, which kept no record of them."""

import numpy as np
import pandas as pd

from gravida.folder.damage import HOW_TO_MEND, DamagedError
from gravida.folder.folder import Folder
from gravida.folder.names import INPUTS, decision_file
from gravida.folder.stored import read_frame

# Every figure and setting of format 2's decisions shows in one of these columns.
_TELLING = {
    "scenarios": ["threshold", "cost", "dalys_averted"],
    "steps": ["share_of_group", "cost", "share_bought"],
}


def confirm_prices(folder: Folder, decided_again: dict[str, pd.DataFrame]) -> None:
    """Raises `DamagedError` unless the folder's figures still give the decision that it holds."""
    for name, columns in _TELLING.items():
        stored, again = read_frame(folder, decision_file(name)), decided_again[name]
        if len(stored) != len(again) or not np.allclose(stored[columns], again[columns], 1e-7, 0):
            raise DamagedError(
                f"{folder.store.url} is damaged: the prices in {INPUTS}/ do not give the decision "
                f"that it holds, so they were changed after the run. {HOW_TO_MEND}. To try other "
                "prices, give them to `gravida decide --inputs`"
            )
