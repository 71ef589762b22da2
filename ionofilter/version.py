"""The version of the package, and of the files that it stores."""

__version__ = "0.6.0"

#: Written into configs, parameter files, results and NetCDF outputs.
FORMAT_VERSION = 1
