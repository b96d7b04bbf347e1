"""16 TAC 7.45 and 7.460 as pure calculations, one file per rule."""
