# A synthetic case, written by data/make-example.js.

format: 1
name: Alder River (synthetic)
currency: EUR
start: 2026-01-01
step: month
stages: 24
discount: 0.995
inflows:
  model: regional
  keep_extremes: true
