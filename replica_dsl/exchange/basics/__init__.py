"""What every reader and writer needs: names, numbers, units, headings, limits, options and notes."""
