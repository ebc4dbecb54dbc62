"""The CF conventions for labelled arrays, which netCDF files and xarray share."""
