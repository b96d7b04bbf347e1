"""The reports that the tariffs require. Each is a worksheet whose answer is a `Report`."""
