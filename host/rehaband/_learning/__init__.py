"""Features, training, evaluation and the model file."""
