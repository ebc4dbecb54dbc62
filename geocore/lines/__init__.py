"""From a magnetometer's log to levelled lines."""
