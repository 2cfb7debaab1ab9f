"""The version of exactrel."""

VERSION = "0.3.0"
