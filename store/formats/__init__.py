"""Readers and writers of users' files. None of them needs a project.

`reading` and `writing` choose the format of an instance or a plan, and call on `readers` and
`writers`. Readers stand on `matrices` and `parsing`, and those on `values`. Each takes the user's
`options`, and tells what it finds to a `report`.
"""
