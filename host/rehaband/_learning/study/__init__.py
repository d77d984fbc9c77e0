"""Repeats the experiments of chapter 5 of Lui's thesis (2019) on any dataset."""
