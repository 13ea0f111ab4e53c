# DEMO: a made-up list. Each column's box is its cell in the first row.
version: 2
name: demo-grades
blank: grades.tif
fields:
  students:
    type: table
    rows: 6
    columns:
      student_id: {type: digits, box: [0.50, 0.28, 0.32, 0.05], lookup: {file: roster.csv, column: student_id}}
      grade: {type: digits, box: [0.30, 0.28, 0.20, 0.05], check: decimal, min: 0, max: 20, required: true}
