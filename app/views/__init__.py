"""Maps, profiles, spectra, tables and volumes on screen."""
