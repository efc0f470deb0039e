"""The names of a SWMM file's nodes or links."""

import itertools
import re
from collections.abc import Sequence

from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData

# SWMM reads 1,024 bytes of a line, and a conduit's line has three names.
_LONGEST = 60  # characters
_NOT_IN_NAMES = re.compile(r'[\s;"\x00-\x1f]|^\[')


class Names:
    """Names that SWMM can read and tell apart. It ignores the case of Latin letters."""

    def __init__(self) -> None:
        self._taken: set[bytes] = set()

    def typed(self, ids: Sequence[str], data: TableData, log: Log) -> list[str]:
        """The names of a sheet's rows. An ID that has to change gets a warning."""
        # The IDs that can stay come first, so that no changed ID takes their place.
        kept = {at: name for at, name in enumerate(ids) if self._claim(name)}
        names = [kept.get(at) or self.new(name) for at, name in enumerate(ids)]
        for at in range(len(ids)):
            if at not in kept:
                place = data.place("id", at)
                log.add("warning", "swmm_id_renamed", place, value=ids[at], other=names[at])
        return names

    def new(self, wanted: str) -> str:
        """A name like the `wanted` one that is still free."""
        stem = _NOT_IN_NAMES.sub("_", wanted)[: _LONGEST - 10]
        numbered = (f"{stem}~{number}" for number in itertools.count(2))
        return next(name for name in itertools.chain([stem], numbered) if self._claim(name))

    def _claim(self, name: str) -> bool:
        key = name.encode().upper()
        if key in self._taken or len(name) > _LONGEST or _NOT_IN_NAMES.search(name):
            return False
        self._taken.add(key)
        return True
