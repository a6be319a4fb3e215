"""Two-point rays in a smooth section v(x, z) that is linear in its parameters."""
