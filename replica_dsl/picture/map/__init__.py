"""A network on a map, over coastlines and borders."""
