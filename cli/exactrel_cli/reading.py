"""The options that say how to read the input file."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import exactrel


@dataclass
class Reading:
    normalize: Annotated[
        bool, Option("--normalize", help="Rescale probabilities that do not sum to 1.")
    ] = False

    def load(self, file: str) -> exactrel.Network | exactrel.Union:
        return exactrel.load(file, **vars(self))
