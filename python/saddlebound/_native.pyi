from collections.abc import Callable, Mapping, Sequence
from typing import Any, final

__version__: str

@final
class Model:
    def __new__(
        cls,
        variables: Sequence[tuple[str, float, float, bool]],
        sides: Sequence[tuple[float, float]],
        packed_terms: bytes,
        constant: float,
        maximize: bool,
    ) -> Model: ...
    @staticmethod
    def read(path: str) -> Model: ...
    def names(self) -> list[str]: ...
    def is_maximized(self) -> bool: ...

def solve(
    model: Model, settings: Mapping[str, object], watch: Callable[..., object] | None
) -> tuple[dict[str, Any], BaseException | None]: ...
def compare(
    paths: Sequence[str],
    bounds: Sequence[str] | None,
    max_cuts: int | None,
    cuts_per_round: int | None,
    seconds: float | None,
) -> str: ...
def run_command(words: Sequence[str]) -> int: ...
def take_warnings() -> list[str]: ...
