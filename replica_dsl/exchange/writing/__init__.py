"""Networks and answers on their way out."""
