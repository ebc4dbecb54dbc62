"""From gravity readings to anomalies."""

__all__: list[str] = []
