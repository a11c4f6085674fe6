"""Who serves whom when the replicas and servers are given, and how much must go unserved.

Requests are left unserved one by one, so a client may be served in part; the policy holds for those that are served.
A floating-point solver only ever proposes. Each assignment and each bound is worked out again in exact numbers.
"""
