"""Reading and writing instances. Formats are told apart by content."""
