"""Pictures of an answer: solution → outline → cards → layout → SVG, PNG, DOT or a page."""
