# The chain of García-González, Parrilla and Mateo, "Profit-based optimal scheduling of a hydro chain in the
# day-ahead electricity market", tables I and II. The layout of the river, the levels, the efficiency curves and the
# price of spill are synthetic: README.md lists what comes from where.
format: 1
name: Ten reservoirs, seven plants
currency: EUR
start: 2030-01-15
step: hour
stages: 24
head:
  method: under-relaxed
  relaxation: 0.95
