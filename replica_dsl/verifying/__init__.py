"""Certificates: making them, reading them, and judging them with nothing taken on trust."""
