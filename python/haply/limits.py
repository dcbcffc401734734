"""What one call may use."""

from dataclasses import dataclass

from haply.errors import misuse


@dataclass(frozen=True)
class Limits:
    """Seconds, megabytes of the whole process (80% of what is free) and threads (0: all cores)."""

    timeout: float | None = None
    memory: float | None = None
    threads: int = 0

    def __post_init__(self) -> None:
        if not (all(limit is None or limit > 0 for limit in (self.timeout, self.memory)) and self.threads >= 0):
            raise misuse(f"limits must be positive: {self}")
