"""May service be cut off, and from when: 7.45(4) and 7.460."""
