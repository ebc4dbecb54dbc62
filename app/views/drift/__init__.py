"""The view of a gravimeter's drift and residuals."""
