"""The one way from lines to a table, which every reader of rows and columns takes.

`layout` finds the header and gives a `Table`. The reader picks its columns by their `headings` and `contents`,
says what it took with `Table.report`, and gets the rows in the form that suits it.
"""
