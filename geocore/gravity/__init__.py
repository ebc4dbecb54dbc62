"""From gravity readings to anomalies."""
