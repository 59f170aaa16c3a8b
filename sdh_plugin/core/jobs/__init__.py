"""The jobs alone, one module each: read the inputs, call the layers below, write the results."""
