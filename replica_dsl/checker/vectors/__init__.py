"""The checker of proofs on vector labels. It needs numpy, so it is imported only for them."""
