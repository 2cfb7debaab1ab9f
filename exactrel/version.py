"""The version of exactrel."""

VERSION = "0.2.0"
