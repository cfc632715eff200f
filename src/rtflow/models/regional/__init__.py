"""Donnat and Holmes (2020): one R for each group, tied together by a shared transmissibility."""
