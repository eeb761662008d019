"""Tests and life models in; each model's scores on the tests that it has not seen out."""
