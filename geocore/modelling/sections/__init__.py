"""Sections: taking a profile, drawing bodies under it, and fitting them to its readings."""
