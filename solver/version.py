"""The one statement of the version, which every solution records."""

VERSION = "0.1.0"
