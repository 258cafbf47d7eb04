"""How often and how long customers are out. docs/guides/outages.md has the model.

With switches, `layout` numbers a problem, `zones` follows each fault through it, and `counting` sums up. Without them,
`frequency` needs only the gradients of R. `overlap` says what counting one fault at a time leaves out.
"""
