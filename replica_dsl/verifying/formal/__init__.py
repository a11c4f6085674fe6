"""Proofs that Coq checks: the library of `.v` files, and the code that puts a claim to it. See docs/provers.md."""
