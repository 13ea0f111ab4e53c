# DEMO: a made-up form of two pages. A box is left, top, width and height, as shares of the page.
version: 2
name: demo-registration
blank: registration.tif
fields:
  national_id: {type: digits, box: [0.10, 0.24, 0.55, 0.042], cells: 10, check: national-id, required: true}
  first_name: {type: letters, box: [0.21, 0.32, 0.44, 0.042], cells: 8, lexicon: names.csv, required: true}
  birth_date: {type: digits, box: [0.21, 0.40, 0.44, 0.042], cells: 8, check: date}
  mobile: {type: digits, box: [0.10, 0.48, 0.55, 0.042], cells: 11, check: mobile}
  shift:
    type: choice
    options:
      morning: [0.61, 0.575, 0.035, 0.025]
      evening: [0.39, 0.575, 0.035, 0.025]
  id_again: {type: digits, page: 2, box: [0.10, 0.24, 0.55, 0.042], cells: 10, equals: national_id}
  address: {type: text, page: 2, box: [0.10, 0.33, 0.55, 0.08]}
  signature: {type: signature, page: 2, box: [0.30, 0.47, 0.35, 0.09], required: true}
