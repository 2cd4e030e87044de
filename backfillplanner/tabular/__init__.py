"""CSV and workbooks in and out. Knows no model, and no Django.

`table.read_table` turns a file into typed rows, and `writing` turns rows into a file that reads back the same.
What a file leaves open is raised as `questions.Undecided`. What is converted, left out or taken as
likely is told in the table's notes.
"""
