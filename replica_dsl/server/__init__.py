"""The language server.

Each feature is a plain function of a `Document` and offsets. Only `session`, `handlers`, `solver_handlers` and
`positions` know the protocol.
"""
