"""The tables that any model can have. `stockbook.tables` lists the public ones."""
