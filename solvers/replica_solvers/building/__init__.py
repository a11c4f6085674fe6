"""Compiles the engine with mypyc, when a wheel is built or when asked. Nothing here is used to solve."""
