"""Sort motor-unit potentials into trains. Offline only: the live path never imports this."""
