"""The estimators that `rtflow estimate` offers, behind one interface. `registry` lists them."""
