"""The rules that set our runs against what a paper prints and claims. None of them knows a paper."""
