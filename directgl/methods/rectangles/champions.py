"""A group's champion is its box of least key, the newest among ties. A group is one depth's boxes."""

import numpy as np

from ...core.arrays import Records
from ...core.compiling import inlined

CHAMPION = np.dtype([("key", "f8"), ("box", "i8")])  # a row per depth; box is -1 where there is none


@inlined
def precedes(key: float, box: int, other_key: float, other_box: int) -> bool:
    return (key < other_key) | ((key == other_key) & (box > other_box))


@inlined
def challenge(champions: Records, depth: int, box: int, key: float) -> None:
    champion = champions[depth]
    if precedes(key, box, champion.key, champion.box):
        champion.key, champion.box = key, box


@inlined
def clear(champions: Records) -> None:
    for depth in range(len(champions)):
        champions[depth].key, champions[depth].box = np.inf, -1
