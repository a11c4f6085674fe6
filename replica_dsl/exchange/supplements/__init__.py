"""The tables beside a network: a catalogue, a price list, demand."""
