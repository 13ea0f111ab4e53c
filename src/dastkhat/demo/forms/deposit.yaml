# DEMO: a made-up slip, whose total must be the sum of two other fields.
version: 2
name: demo-deposit
blank: deposit.tif
fields:
  account: {type: digits, box: [0.21, 0.26, 0.44, 0.042], cells: 8, length: 8, required: true}
  cash: {type: digits, box: [0.25, 0.38, 0.40, 0.05], check: amount}
  cheque: {type: digits, box: [0.25, 0.46, 0.40, 0.05], check: amount}
  total: {type: digits, box: [0.25, 0.58, 0.40, 0.05], check: amount, sum_of: [cash, cheque]}
