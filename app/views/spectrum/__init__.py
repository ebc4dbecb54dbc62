"""The radial power spectrum, and its fitted layers of sources."""
