"""Any table, whatever it lists: its header, its rows, and what people add for the eye."""
