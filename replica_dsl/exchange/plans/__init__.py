"""Reads a plan: a result, or a table with the column `node` and perhaps `server`, `count` and `object`."""
