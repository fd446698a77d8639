"""Common random numbers: one uniform for each (location, draw, seed, woman, decision)."""

import hashlib
from enum import IntEnum

import numpy as np

from engine.arrays import Singles


class Decision(IntEnum):
    """The numbers place each decision's stream: add new ones at the end."""

    AGE_GROUP = 0
    AGE_IN_GROUP = 1
    HEMOGLOBIN_COMPONENT = 2
    HEMOGLOBIN_PERCENTILE = 3
    BMI = 4
    SUPPLEMENT = 5
    PARTIAL_TERM = 6
    STILLBIRTH = 7
    ANTEPARTUM = 8
    SEX = 9
    BIRTH_CATEGORY = 10
    GESTATION = 11
    BIRTH_WEIGHT = 12
    HEMORRHAGE_SEVERITY = 13
    DEATH = 14
    CAUSE_OF_DEATH = 15
    DISORDER_CASES = 16
    HEMORRHAGE_CASES = 17
    SEPSIS_CASES = 18
    OBSTRUCTED_LABOR_CASES = 19


SMALLEST_UNIFORM = 2.0**-24

_PERIOD = 2**128
# The period times the golden ratio, which keeps streams far apart and unrelated.
_STREAM_SPACING = 0x9E3779B97F4A7C15F39CC0605CEDC835
_BITS_OF_ONE = np.float32(1).view(np.uint32)


class Uniforms:
    """The uniforms of women `start` to `stop` of one cohort. Call it with a decision."""

    def __init__(self, location: str, draw: int, seed: int, start: int, stop: int) -> None:
        key = hashlib.sha256(f"{draw}/{seed}/{location}".encode()).digest()
        self._generator = np.random.PCG64(int.from_bytes(key[:16], "little"))
        self._position = 0
        self.start = start
        self.stop = stop

    def __call__(self, decision: Decision) -> Singles:
        # Each 64-bit word serves two women, and the generator can jump to any word.
        first_word, skipped = divmod(self.start, 2)
        words = (self.stop + 1) // 2 - first_word
        target = decision * _STREAM_SPACING + first_word
        self._generator.advance((target - self._position) % _PERIOD)
        self._position = target + words
        bits = self._generator.random_raw(words).view(np.uint32)
        # 23 random bits under the exponent of 1 make a float in [1, 2).
        bits >>= 9
        bits |= _BITS_OF_ONE
        uniforms: Singles = bits.view(np.float32)
        uniforms -= np.float32(1 - SMALLEST_UNIFORM)  # never exactly 0 or 1
        return uniforms[skipped : skipped + self.stop - self.start]
