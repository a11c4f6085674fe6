"""rpl's version. The build reads it here, since asking the installed package for it would delay every answer."""

VERSION = "0.1.0"
