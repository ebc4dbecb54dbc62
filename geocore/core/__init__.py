"""The plain values, and the mechanisms that every other folder shares."""
