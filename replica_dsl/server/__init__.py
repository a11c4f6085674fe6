"""The language server.

Each feature is a plain function of a `Document` and offsets. Only `protocol`, `capabilities`, `session`, `positions`
and the modules of handlers know the protocol.
"""
