from collections.abc import Callable, Sequence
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
    def names(self) -> list[str]: ...
    def is_maximized(self) -> bool: ...

@final
class Settings:
    def __new__(cls, texts: Sequence[tuple[str, str]], model: str | None) -> Settings: ...

def keywords() -> list[tuple[str, str, bool]]: ...
def read(path: str, settings: Settings) -> tuple[Model | dict[str, Any], BaseException | None]: ...
def solve(
    model: Model, settings: Settings, start: Sequence[tuple[int, float]], watch: Callable[..., object] | None
) -> tuple[dict[str, Any], BaseException | None]: ...
def compare(
    paths: Sequence[str],
    bounds: Sequence[str] | None,
    texts: Sequence[tuple[str, str]],
    search_time: str | None,
    threads: int | None,
    report: str | None,
) -> str: ...
def run_command(words: Sequence[str]) -> int: ...
def take_warnings() -> list[str]: ...
