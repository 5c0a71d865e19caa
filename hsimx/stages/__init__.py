"""One module per stage. Each returns a lazy labelled dataset."""
