"""Methods that check the finite elements, and so share no discretisation with them."""
