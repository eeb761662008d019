"""What every recording is read into."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Channel:
    """A series of samples. Times ``scale`` they are in ``unit``, which is "" where the file states none."""

    name: str
    samples: NDArray[Any]
    unit: str = ""
    group: str = ""
    scale: float = 1.0


@dataclass
class Recording:
    """Channels, the text and single values beside them, and what the user should be warned of."""

    channels: list[Channel] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
