"""The one reader of tables, whichever app or spreadsheet saved them.

`delimited` and `workbook` give rows of cells; `structure` finds the header and the data; `roles`
decides what each column holds; `reader` and `timing` turn that into chunks.
"""
