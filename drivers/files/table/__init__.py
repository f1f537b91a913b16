"""The one reader of tables, whichever app or spreadsheet saved them.

`delimited` and `workbook` give rows of cells; `layouts` and `several` put odd ones in the usual
form; `structure` finds the header and the data; `roles` decides what each column holds; and
`intervals` and `ecg` hold that against the rest of the file, and turn it into chunks.
"""
