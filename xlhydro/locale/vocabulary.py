"""The sets of names that a user may type, in a cell function or in a table."""

from dataclasses import dataclass

from xlhydro.errors import Fault
from xlhydro.locale import identify
from xlhydro.norms import catalogues, materials, methods


@dataclass(frozen=True)
class Vocabulary:
    """Keys whose names stand under ``[names.<group>]`` in the catalogues."""

    group: str
    keys: tuple[str, ...]

    def read(self, typed: str) -> str:
        """The key that the text names."""
        key = identify(self.group, self.keys, typed)
        if key is None:
            raise Fault(f"unknown_{self.group}", value=typed, known=self.keys)
        return key


MATERIAL = Vocabulary("material", tuple(materials.MATERIALS))
METHOD = Vocabulary("method", tuple(methods.METHODS))
SERVICE = Vocabulary("service", materials.SERVICES)
PIPE_CLASS = Vocabulary("pipe_class", catalogues.PIPE_CLASSES)
